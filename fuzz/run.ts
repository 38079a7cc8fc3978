// npm run fuzz -- [TARGET…] [--seconds N] [--seed N] [--replay FILE] [--no-build]. docs/fuzzing.md has the method.
import { mkdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { main, ScriptError } from '../scripts/support/process'
import { findingsFolder } from './campaign'
import { buildFuzzer, fuzzNative } from './libfuzzer'
import { nativeSeeds } from './native-seeds'

const nativeTargets = Object.keys(nativeSeeds)
const allTargets = [...nativeTargets]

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
      'no-build': { type: 'boolean' },
    },
  })
  const unknown = positionals.find((name) => !allTargets.includes(name))
  if (unknown) throw new ScriptError(`There is no target ${unknown}. There are: ${allTargets.join(', ')}`)
  if (values.replay && positionals.length !== 1) throw new ScriptError('--replay needs one target')
  const targets = positionals.length > 0 ? positionals : allTargets
  const settings = {
    seconds: positive(values.seconds, 'seconds'),
    seed: positive(values.seed, 'seed'),
    replay: values.replay && resolve(values.replay),
  }

  const isNative = (target: string): boolean => nativeTargets.includes(target)
  if (!values['no-build'] && targets.some(isNative)) buildFuzzer()
  mkdirSync(findingsFolder, { recursive: true })

  let failed = false
  for (const target of targets) {
    const { executions, cpuSeconds, finding } = fuzzNative({ target, ...settings })
    const figures = `${String(executions).padStart(9)} executions, ${cpuSeconds.toFixed(1).padStart(6)} s of CPU`
    console.log(`${target.padEnd(10)} ${figures}  ${finding ? `FINDING\n${finding}` : 'ok'}`)
    failed ||= finding !== undefined
  }
  return failed ? 1 : 0
})
