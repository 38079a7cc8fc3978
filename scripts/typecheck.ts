// Type-checks the sources, and the ```ts samples of the manual: npm run typecheck
import { spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { filesUnder } from './support/files'
import { binOf, main, root } from './support/process'

const SAMPLES = 'build/samples'

/** Writes each sample as a module of its own, at its own lines, so that an error's position is the page's. */
function writeSamples(): void {
  rmSync(join(root, SAMPLES), { recursive: true, force: true })
  mkdirSync(join(root, SAMPLES), { recursive: true })
  for (const page of filesUnder('README.md', 'docs', 'examples').filter((file) => file.endsWith('.md'))) {
    const text = readFileSync(join(root, page), 'utf8')
    for (const { 1: code, index } of text.matchAll(/^ *```(?:ts|typescript)\n(.*?)^ *```$/gms)) {
      const line = text.slice(0, index).split('\n').length
      writeFileSync(join(root, SAMPLES, `${page.replaceAll('/', '-')}.${line}.mts`), '\n'.repeat(line) + code)
    }
  }
  // A sample may name a result just to show it.
  const compilerOptions = { noUnusedLocals: false, noUnusedParameters: false }
  const config = { extends: '../../tsconfig.check.json', compilerOptions, include: ['*.mts', '../../lib/index.ts'] }
  writeFileSync(join(root, SAMPLES, 'tsconfig.json'), JSON.stringify(config))
}

main(() => {
  writeSamples()
  const check = (project: string): boolean =>
    spawnSync(process.execPath, [binOf('typescript', 'tsc'), '-p', project], { cwd: root, stdio: 'inherit' }).status ===
    0
  return ['tsconfig.check.json', SAMPLES].map(check).every(Boolean) ? 0 : 1
})
