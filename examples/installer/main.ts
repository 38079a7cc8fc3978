// The installer as a script: npx tsx examples/installer/main.ts app.7z 1.0 /DIR=some/folder
import { runSetup } from './setup'

const words = process.argv.slice(2)
const [payload = '', version] = words.filter((word) => !/^\/[a-z]+(=|$)/i.test(word))

if (version === undefined && !words.some((word) => word.toUpperCase() === '/UNINSTALL')) {
  console.error(
    'Usage: main.ts PAYLOAD VERSION [/DIR=folder] [/CURRENTUSER] [/DRYRUN] [/VERBOSE], or main.ts /UNINSTALL [/DIR=folder]',
  )
  process.exitCode = 2
} else {
  void runSetup(words, { payload, version: version ?? '' }).then((code) => (process.exitCode = code))
}
