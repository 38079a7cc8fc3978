// Runs before `npm pack`, and with --release before `npm publish`.
import { relative } from 'node:path'
import { buildLibrary } from './support/build'
import { buildHostPrebuild, checkRelease, existingPrebuilds, isFresh } from './support/prebuilds'
import { main, root, ScriptError } from './support/process'

main((args) => {
  const prebuilds = existingPrebuilds()
  const stale = prebuilds.filter((file) => !isFresh(file)).map((file) => `  ${relative(root, file)}\n`)
  if (stale.length > 0) {
    throw new ScriptError(
      `These prebuilds are stale: they were not built from the present sources.\n${stale.join('')}` +
        'Run "npm run prebuilds", or delete them.',
    )
  }
  if (args.includes('--release')) return checkRelease()
  if (prebuilds.length === 0) {
    console.error('There are no prebuilds, so the tarball gets one for this machine only. See "npm run prebuilds".')
    buildHostPrebuild()
  }
  buildLibrary({ clean: true })
})
