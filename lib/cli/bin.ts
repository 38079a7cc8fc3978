#!/usr/bin/env node
import { constants } from 'node:os'
import { main, RESTART_REQUIRED } from './main'

const interruption = new AbortController()
const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
// The handlers stay until the work has been undone, so that an impatient second Ctrl-C cannot cut that short.
for (const signal of signals) process.on(signal, () => interruption.abort(signal))

process.stderr.on('error', () => {})
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // The reader has all that it wants, as `head` does. Windows reports that as EOF.
  if (error.code === 'EPIPE' || error.code === 'EOF') return
  process.stderr.write(`inno-native: cannot write the output: ${error.message}\n`)
  process.exitCode = 1
})

void main(process.argv.slice(2), interruption.signal).then((status) => {
  for (const signal of signals) process.removeAllListeners(signal)
  if (status === 0) return
  if (status === RESTART_REQUIRED || !interruption.signal.aborted) return void (process.exitCode = status)
  const signal = interruption.signal.reason as (typeof signals)[number]
  // A shell stops its script only if the command died of the signal.
  if (process.platform !== 'win32') process.kill(process.pid, signal)
  process.exit(128 + constants.signals[signal])
})
