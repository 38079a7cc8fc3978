// Builds the prebuilds and runs the suite on each: npm run test:prebuilds [-- PATHS, MOCHA OPTIONS]
import { spawnSync } from 'node:child_process'
import { buildCrossPrebuild, crossTargetNames } from './support/prebuilds'
import { main, root } from './support/process'

const runs = [
  ['linux-x64', 20],
  ['linux-x64', 22],
  ['linux-arm64', 20],
  ['win32-x64', 20],
  ['win32-x64', 22],
  ['win32-ia32', 22],
] as const

main((args) => {
  for (const target of crossTargetNames) buildCrossPrebuild(target)
  const results = runs.map(([target, node]) => {
    console.log(`\n${target}, Node ${node}`)
    const command = ['scripts/run.js', 'scripts/test.ts', `--on=${target}`, `--node=${node}`, '--prebuilt', ...args]
    return { target, node, passed: spawnSync(process.execPath, command, { cwd: root, stdio: 'inherit' }).status === 0 }
  })
  console.table(results)
  return results.every(({ passed }) => passed) ? 0 : 1
})
