// Entries that are written to places of the caller's choosing: see `ReadContext.places`.
import { InnoNativeError } from '../core/errors'
import type { Pacer } from '../core/pace'
import type { Member, StreamPlan } from './shared/container'
import type { Entry } from './shared/types'

/** The pipeline gets a twin of each, so that an entry can go to its own path as well. */
export class PlacedEntries {
  readonly #twins = new Map<Entry, Entry>()

  static async of(places: ReadonlyMap<Entry, string>, pacer: Pacer): Promise<PlacedEntries> {
    const placed = new PlacedEntries()
    await pacer.each([...places], ([entry, extractedAs]) => void placed.#twins.set(entry, { ...entry, extractedAs }))
    return placed
  }

  get twins(): Entry[] {
    return [...this.#twins.values()]
  }

  /** The same streams, in which each twin shares its entry's content. */
  addTo(streams: StreamPlan[], pacer: Pacer): Promise<StreamPlan[]> {
    const withTwins = (member: Member): Member => {
      const entries = [...member.entries]
      for (const entry of member.entries) if (this.#twins.has(entry)) entries.push(this.#twins.get(entry)!)
      return { ...member, entries }
    }
    // Spreading a stream would miss the members that are getters.
    return pacer.map(streams, ({ coder, members, unverifiedPassword = false, isWhole = false }) => ({
      coder,
      members: members.map(withTwins),
      unverifiedPassword,
      isWhole,
    }))
  }

  /** The addon knows a twin only by its place, which means nothing to the user. */
  withListedPath(error: unknown): unknown {
    if (!(error instanceof InnoNativeError)) return error
    const twin = this.twins.find(({ extractedAs }) => extractedAs === error.path)
    if (!twin) return error
    const message = error.message.replaceAll(twin.extractedAs!, () => twin.path)
    return Object.assign(error, { message, stack: error.stack?.replace(error.message, () => message), path: twin.path })
  }
}
