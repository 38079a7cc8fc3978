// npm run fuzz. docs/fuzzing.md has the method.
import { mkdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { buildHostAddon, buildLibrary } from '../scripts/support/build'
import { main, ScriptError } from '../scripts/support/process'
import { findingsFolder } from './campaign'
import { buildFuzzer, fuzzNative } from './libfuzzer'
import { nativeSeeds } from './native-seeds'
import { fuzzParser, parserTargets } from './parsers'

const nativeTargets = Object.keys(nativeSeeds)
const allTargets = [...nativeTargets, ...parserTargets]

const USAGE = `npm run fuzz -- [TARGET…] [--seconds N] [--seed N] [--replay FILE] [--no-build]
Targets: ${allTargets.join(', ')}`

function positive(text: string, option: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new ScriptError(`--${option} takes a whole number from 1, not ${text}`)
  return Number(text)
}

main(async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      seconds: { type: 'string', default: '1' },
      seed: { type: 'string', default: '1' },
      replay: { type: 'string' },
      help: { type: 'boolean' },
      'no-build': { type: 'boolean' },
    },
  })
  if (values.help) return console.log(USAGE)
  const unknown = positionals.find((name) => !allTargets.includes(name))
  if (unknown) throw new ScriptError(`There is no target ${unknown}.\n${USAGE}`)
  if (values.replay && positionals.length !== 1) throw new ScriptError('--replay needs one target')
  const targets = positionals.length > 0 ? positionals : allTargets
  const settings = {
    seconds: positive(values.seconds, 'seconds'),
    seed: positive(values.seed, 'seed'),
    replay: values.replay && resolve(values.replay),
  }

  const isNative = (target: string): boolean => nativeTargets.includes(target)
  if (!values['no-build'] && targets.some(isNative)) buildFuzzer()
  if (!values['no-build'] && !targets.every(isNative)) {
    buildHostAddon()
    buildLibrary()
  }
  mkdirSync(findingsFolder, { recursive: true })

  let failed = false
  for (const target of targets) {
    const { executions, cpuSeconds, finding } = await (isNative(target) ? fuzzNative : fuzzParser)({
      target,
      ...settings,
    })
    const figures = `${String(executions).padStart(9)} executions, ${cpuSeconds.toFixed(1).padStart(6)} s of CPU`
    console.log(`${target.padEnd(10)} ${figures}  ${finding ? `FINDING\n${finding}` : 'ok'}`)
    failed ||= finding !== undefined
  }
  return failed ? 1 : 0
})
