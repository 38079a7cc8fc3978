const { spawn, spawnSync } = require('node:child_process')
const { once } = require('node:events')
const { join } = require('node:path')

const bin = join(__dirname, '..', '..', require('../../package.json').bin['inno-native'])

/** Runs the command to its end. `json` is what it printed, parsed. */
function cli(args, { env, ...options } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    ...options,
  })
  return {
    status,
    stdout,
    stderr,
    get json() {
      if (stdout === '') throw new Error(`The command printed nothing, and ended with ${status}:\n${stderr}`)
      return JSON.parse(stdout)
    },
  }
}

/** Starts a program. `ended` gives its exit status or signal, and `seen` all that it has printed. */
function start(program, args, options) {
  const child = spawn(program, args, options)
  const running = { child, seen: '', ended: once(child, 'close').then(([status, signal]) => status ?? signal) }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (running.seen += bytes))
  child.stdin.on('error', () => {})
  return running
}

const startCli = (args, options) => start(process.execPath, [bin, ...args], options)

/** Starts the command on a pseudo-terminal, made by util-linux's `script`. */
function startOnTerminal(script, args, options) {
  const command = [process.execPath, bin, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ')
  const env = { ...process.env, TERM: 'xterm', SHELL: '/bin/sh' }
  return start(script, ['--quiet', '--return', '--command', `exec ${command}`, '/dev/null'], { ...options, env })
}

async function until(condition) {
  for (const deadline = Date.now() + 50_000; !condition();) {
    if (Date.now() > deadline) throw new Error(`Still false: ${condition}`)
    await new Promise((wake) => setTimeout(wake, 20))
  }
}

module.exports = { cli, startCli, startOnTerminal, until }
