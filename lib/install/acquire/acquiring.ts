import type { PlanContext } from '../plan'

/** What a section has at hand while it gets the bytes that its entries need. */
export interface Acquiring extends PlanContext {
  /** Makes a private folder, or gives the one made before. It is removed when the call ends. */
  scratchFolder(): Promise<string>
  /** Work that goes on during deciding, and never rejects. It ends before the first change, and before any clean-up. */
  readonly background: Promise<unknown>[]
}
