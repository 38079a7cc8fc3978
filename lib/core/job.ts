import { loadAddon } from './addon'
import { abortError, hasCode, throwIfAborted, toPublicError } from './errors'
import type { Progress, WorkOptions } from './options'

/** What a binding function made with `startJob` returns. Collecting it cancels the job. */
export interface JobHandle<Result, Request = never> {
  readonly id: number
  /** Carries the types only. */
  readonly types?: [Result, Request]
}

type JobEvent<Result, Request> =
  | { kind: 'done'; value: Result }
  | { kind: 'request'; ticket: number; value: Request }
  | { kind: 'checkpoint'; ticket: number }
  | { kind: 'starved' }

interface JobBinding {
  setJobWaker(wake: (id: number) => void): void
  /** Throws the job's failure. Without an event, it keeps the event loop alive and calls the waker at the next one. */
  pollJob<Result, Request>(
    job: JobHandle<Result, Request>,
    reportStarved: boolean,
  ): JobEvent<Result, Request> | undefined
  answerJob(job: JobHandle<unknown, unknown>, ticket: number, answer: Uint8Array | undefined): void
  cancelJob(job: JobHandle<unknown, unknown>): void
  jobProgress(job: JobHandle<unknown, unknown>): Progress
  stopJobs(): void
}

/** The JS side of one request. The addon copies an answer at once, so its buffer may be reused. */
export interface Reply {
  answer(bytes?: Uint8Array): void
  /** Cancels the job, which then rejects with `error`. */
  fail(error: unknown): void
}

export interface JobOptions<Request> extends Pick<WorkOptions, 'signal' | 'onProgress'> {
  onRequest?(request: Request, reply: Reply): void
  /** For streams: while the job waits for an answer it keeps nothing alive, so a dropped stream is collected. */
  droppable?: boolean
}

const PROGRESS_INTERVAL_MS = 34
const LONGEST_TURN_MS = 4

const sleepers = new Map<number, () => void>()
let binding: JobBinding | undefined

function jobBinding(): JobBinding {
  if (binding) return binding
  const loaded = loadAddon<JobBinding>()
  loaded.setJobWaker((id) => {
    sleepers.get(id)?.()
    sleepers.delete(id)
  })
  // process.exit() runs no clean-up hook, and a job must still remove what it staged.
  process.on('exit', () => loaded.stopJobs())
  return (binding = loaded)
}

/** The one runner of native background work. It settles once, and only after the job has cleaned up. */
export async function runJob<Result, Request = never>(
  operation: string,
  start: () => JobHandle<Result, Request>,
  { signal, onProgress, onRequest, droppable = false }: JobOptions<Request> = {},
): Promise<Result> {
  throwIfAborted(signal)
  const addon = jobBinding()
  let job: JobHandle<Result, Request>
  let failure: { error: unknown } | undefined
  let resume: (() => void) | undefined

  const fail = (error: unknown): void => {
    failure ??= { error }
    addon.cancelJob(job)
    resume?.()
  }
  const guarded = (callback: () => void): void => {
    try {
      if (!failure) callback()
    } catch (error) {
      fail(error)
    }
  }
  const replyTo = (ticket: number): Reply => ({
    fail,
    answer(bytes) {
      addon.answerJob(job, ticket, bytes)
      resume?.()
    },
  })
  const abort = (): void => fail(abortError(signal))
  const report = (): void => guarded(() => onProgress?.(addon.jobProgress(job)))

  let timer: NodeJS.Timeout | undefined
  try {
    job = start()
    signal?.addEventListener('abort', abort)
    // A timer would keep a dropped stream alive. Streams have events enough to report on.
    if (onProgress && !droppable) timer = setInterval(report, PROGRESS_INTERVAL_MS).unref()
    // Or a quick job could call back, and end, before the caller's next line has had its chance to abort.
    await Promise.resolve()
    let nextReport = performance.now() + PROGRESS_INTERVAL_MS
    let reportedLast = false
    for (let turnStart = performance.now(); ;) {
      const event = addon.pollJob(job, droppable)
      if (!event) {
        await new Promise<void>((wake) => sleepers.set(job.id, wake))
      } else if (event.kind === 'done') {
        if (!reportedLast) onProgress?.(addon.jobProgress(job))
        return event.value
      } else if (event.kind === 'request') {
        guarded(() => onRequest?.(event.value, replyTo(event.ticket)))
      } else if (event.kind === 'checkpoint') {
        clearInterval(timer)
        report()
        reportedLast = true
        replyTo(event.ticket).answer()
      } else {
        await new Promise<void>((wake) => (resume = wake))
      }
      if (droppable && performance.now() >= nextReport) {
        nextReport = performance.now() + PROGRESS_INTERVAL_MS
        report()
      }
      if (performance.now() - turnStart > LONGEST_TURN_MS) {
        await new Promise((wake) => setImmediate(wake))
        turnStart = performance.now()
      }
    }
  } catch (error) {
    const converted = toPublicError(error, operation)
    // A failure of the job's own, such as a rollback that did not work, outranks the cancellation that led to it.
    throw failure && hasCode(converted, 'ABORT_ERR') ? failure.error : converted
  } finally {
    clearInterval(timer)
    signal?.removeEventListener('abort', abort)
  }
}
