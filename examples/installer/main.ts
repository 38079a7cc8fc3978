// The installer as a script:
//   npx inno-native pack path/to/app -o app.7z
//   npx tsx examples/installer/main.ts app.7z 1.0 /DIR=some/folder
import { runSetup } from './setup'

const words = process.argv.slice(2)
const [payload = '', version] = words.filter((word) => !/^\/[a-z]+(=|$)/i.test(word))

if (version === undefined && !words.some((word) => /^\/(UNINSTALL|VERIFY)$/i.test(word))) {
  console.error('Usage: main.ts PAYLOAD VERSION, main.ts /VERIFY or main.ts /UNINSTALL. setup.ts lists more switches.')
  process.exitCode = 2
} else {
  void runSetup(words, { payload, version: version ?? '' }).then((code) => (process.exitCode = code))
}
