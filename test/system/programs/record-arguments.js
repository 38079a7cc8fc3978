// Writes its other arguments and its working directory to the file that the first one names, and exits with 3010.
const [file, ...args] = process.argv.slice(2)
require('node:fs').writeFileSync(file, JSON.stringify({ args, cwd: process.cwd() }))
process.exitCode = 3010
