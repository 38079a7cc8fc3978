// Builds and runs the native targets.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { installPackages } from '../scripts/support/debian'
import { capture, ScriptError } from '../scripts/support/process'
import { buildFolder, type Campaign, findingsFolder, type Result } from './campaign'
import { nativeSeeds } from './native-seeds'

const PREFER_QUICK_INPUTS = '-entropic_scale_per_exec_time=1'

export function buildFuzzer(): void {
  installPackages('host', 'fuzz')
  if (!existsSync(join(buildFolder, 'build.ninja'))) {
    capture('cmake', ['-S', 'fuzz/native', '-B', buildFolder, '-G', 'Ninja', '-DCMAKE_CXX_COMPILER=clang++'])
  }
  capture('cmake', ['--build', buildFolder, '--parallel', String(availableParallelism())])
}

function runFuzzer(target: string, args: string[], extraEnv: Record<string, string> = {}): Result & { log: string } {
  const env = { ...process.env, INNO_FUZZ_TARGET: target, UBSAN_OPTIONS: 'print_stacktrace=1', ...extraEnv }
  const flags = [
    '-timeout=60',
    '-malloc_limit_mb=256',
    '-print_final_stats=1',
    `-artifact_prefix=${join(findingsFolder, target)}-`,
  ]
  const { status, stderr: log } = spawnSync(join(buildFolder, 'fuzzer'), [...flags, ...args], {
    env,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  })
  const figure = (name: string): number => Number(new RegExp(`stat::${name}: +([\\d.]+)`).exec(log)?.[1] ?? 0)
  const finding = status === 0 ? undefined : log.replace(/^(#\d+\t|\tNEW_FUNC|INFO: ).*\n/gm, '')
  return { executions: figure('number_of_executed_units'), cpuSeconds: figure('cpu_seconds'), finding, log }
}

export function fuzzNative({ target, seconds, seed, replay }: Campaign): Result {
  if (replay) return runFuzzer(target, [replay])
  const corpus = join(buildFolder, 'corpus', target)
  rmSync(corpus, { recursive: true, force: true })
  mkdirSync(corpus, { recursive: true })
  const seeds = nativeSeeds[target]!().map((bytes, index) => {
    writeFileSync(join(corpus, `seed-${index}`), bytes)
    return join(corpus, `seed-${index}`)
  })

  // A seed that is refused would leave its mutations at the door, and nothing would show it.
  const trial = runFuzzer(target, seeds, { INNO_FUZZ_OUTCOMES: '1' })
  if (trial.finding) return trial
  const refusal = /^Running: .*\noutcome: .* then ERR_.*/m.exec(trial.log)
  if (refusal) throw new ScriptError(`A seed is not valid.\n${refusal[0]}`)

  const result = runFuzzer(target, [`-seed=${seed}`, `-max_total_time=${seconds}`, PREFER_QUICK_INPUTS, corpus])
  writeFileSync(`${corpus}.log`, result.log)
  return result
}
