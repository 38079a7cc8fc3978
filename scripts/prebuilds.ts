// Builds stripped addons into prebuilds/: npm run prebuilds [-- host | linux-x64 | linux-arm64 | win32-x64 | win32-ia32]
import { statSync } from 'node:fs'
import { relative } from 'node:path'
import { buildCrossPrebuild, buildHostPrebuild, crossTargetNames, type CrossTarget } from './support/prebuilds'
import { findProgram, main, root, ScriptError } from './support/process'

main((args) => {
  const canCrossBuild = findProgram('apt-get') !== undefined && process.arch === 'x64'
  const targets = args.length > 0 ? args : canCrossBuild ? crossTargetNames : ['host']
  const known = ['host', ...crossTargetNames]
  if (targets.some((target) => !known.includes(target))) throw new ScriptError(`The targets are ${known.join(', ')}`)
  for (const target of targets) {
    const file = target === 'host' ? buildHostPrebuild() : buildCrossPrebuild(target as CrossTarget)
    console.log(`${relative(root, file)}  ${Math.round(statSync(file).size / 1024)} KiB`)
  }
})
