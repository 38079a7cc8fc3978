// Builds a one-file Windows installer, on Linux or Windows: npm run example:setup [-- FOLDER [OUTPUT]]
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { buildHostAddon, buildVariant } from '../../scripts/support/build'
import { main, root } from '../../scripts/support/process'
import { addPayload, buildStub } from './my-setup'

main(async (args) => {
  const given = args.map((path) => resolve(process.env.INIT_CWD ?? '.', path))
  const [folder = join(__dirname, 'app'), output = join(root, 'build/MySetup.exe')] = given
  // `pack` runs on this machine, so it needs this machine's addon.
  const hostAddon = buildHostAddon()
  // Outside this repository: require.resolve('inno-native/prebuilds/win32-x64/inno-native.node')
  const addon = process.platform === 'win32' ? hostAddon : buildVariant('win32-x64')
  const work = mkdtempSync(join(tmpdir(), 'my-setup-'))
  try {
    await addPayload(buildStub(addon, work), folder, output)
  } finally {
    rmSync(work, { recursive: true, force: true })
  }
  console.log(`${output}  ${(statSync(output).size / 2 ** 20).toFixed(1)} MiB`)
})
