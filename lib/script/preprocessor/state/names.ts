// The defined names. Each included file and each call of a sub is a level, whose own names end with it.
import type { Budget } from './budget'
import type { Thing } from './values'

/** A private name is seen on its level only, a protected one on deeper levels too, and a public one outlives its level. */
export type Visibility = 'public' | 'protected' | 'private'

interface Definition {
  thing: Thing
  visibility: Visibility
  level: number
}

/** Every `key` is a name in lower case. */
export class Names {
  /** Oldest first. Of those that can be seen, the newest counts. */
  private readonly definitions = new Map<string, Definition[]>()
  private readonly keysByLevel = [new Set<string>()]

  constructor(private readonly budget: Budget) {}

  private get level(): number {
    return this.keysByLevel.length - 1
  }

  private newest(key: string, wanted?: Visibility): Definition | undefined {
    const all = this.definitions.get(key)
    if (!all) return undefined
    this.budget.spend(all.length / 16)
    return all.findLast(
      ({ visibility, level }) =>
        visibility === (wanted ?? visibility) && (visibility !== 'private' || level === this.level),
    )
  }

  find(key: string, visibility?: Visibility): Thing | undefined {
    return this.newest(key, visibility)?.thing
  }

  remove(key: string, visibility: Visibility): void {
    const definition = this.newest(key, visibility)
    if (!definition || definition.thing.kind === 'function') return
    const all = this.definitions.get(key)!
    all.splice(all.lastIndexOf(definition), 1)
  }

  define(key: string, thing: Thing, visibility: Visibility): void {
    this.remove(key, visibility)
    if (!this.definitions.has(key)) this.definitions.set(key, [])
    this.definitions.get(key)!.push({ thing, visibility, level: this.level })
    if (visibility !== 'public') this.keysByLevel.at(-1)!.add(key)
  }

  async onNewLevel(work: () => Promise<void>): Promise<void> {
    this.keysByLevel.push(new Set())
    try {
      await work()
    } finally {
      const ending = this.level
      for (const key of this.keysByLevel.pop()!) {
        const staying = this.definitions.get(key)!.filter((each) => each.visibility === 'public' || each.level < ending)
        this.definitions.set(key, staying)
      }
    }
  }
}
