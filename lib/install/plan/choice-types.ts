// What a plan offers to choose from, and what was chosen. docs/components.md has the rules.
import type { EntryHooks } from './entries'

/** The machines that something is meant for. */
export interface MachineConditions {
  /** An expression over the plan's `language`, such as `de or fr`. */
  languages?: string | undefined
  /** The lowest version of Windows, such as `10.0.22000`. No other platform meets it. */
  minVersion?: string | undefined
  /** The first version of Windows that is too new. No other platform meets it. */
  onlyBelowVersion?: string | undefined
}

/** What types, components and tasks have in common. One whose conditions fail is not offered, nor are its children. */
export interface PlanOffer<Flag extends string = string> extends MachineConditions {
  /** For a component or task: letters, digits and `_`. `help/german` is a child of `help`, and follows it in the list. */
  name: string
  /** For your own dialogs. */
  description?: string | undefined
  flags?: readonly Flag[] | undefined
  /** Called once, while planning. Return false to withdraw the offer. */
  check?: EntryHooks['check']
}

export const typeFlags = ['iscustom'] as const
const treeFlags = ['checkablealone', 'dontinheritcheck', 'exclusive', 'restart'] as const
export const componentFlags = [...treeFlags, 'disablenouninstallwarning', 'fixed'] as const
export const taskFlags = [...treeFlags, 'checkedonce', 'unchecked'] as const

/** A named set of components, such as `full`. The first is the default. */
export type PlanType = PlanOffer<(typeof typeFlags)[number]>

/** A part of the program that may be left out. */
export interface PlanComponent extends PlanOffer<(typeof componentFlags)[number]> {
  /** The types that include it. Without any, it is installed only on request. */
  types?: readonly string[] | undefined
  /** In bytes, for your own dialogs. */
  extraDiskSpaceRequired?: number | undefined
}

/** Something optional to do, such as making a desktop shortcut. It is chosen by default. */
export interface PlanTask extends PlanOffer<(typeof taskFlags)[number]> {
  /** An expression over the chosen components. The task is offered only if it holds. */
  components?: string | undefined
  /** A heading. Where it changes, a new set of `exclusive` tasks begins. */
  groupDescription?: string | undefined
}

/** Each element may be given as just its name. */
export interface Choices {
  /** The default, in a plan with components, is `full`, `compact` and `custom`. */
  types?: readonly (PlanType | string)[] | undefined
  components?: readonly (PlanComponent | string)[] | undefined
  tasks?: readonly (PlanTask | string)[] | undefined
}

/** In the lists, `*name` takes the children too, and `!name` leaves one out. The default of each is the previous choice. */
export interface ChoiceRequest {
  /** As Setup's `/TYPE`. Unless it is the custom type, it overrides `components`. */
  type?: string | undefined
  /** As Setup's `/COMPONENTS`: these and the fixed ones, and no others. */
  components?: readonly string[] | undefined
  /** As Setup's `/TASKS`: these, and no others. */
  tasks?: readonly string[] | undefined
}

/** Names are spelt and ordered as in the plan. What was not offered is in no list. */
export interface Choice {
  type?: string | undefined
  components: string[]
  tasks: string[]
  /** An upgrade tells by these what was declined from what is new. */
  deselectedComponents: string[]
  deselectedTasks: string[]
}

export const nameOf = (offer: PlanOffer | string): string => (typeof offer === 'string' ? offer : offer.name)

export const offersIn = <Offer extends PlanOffer>(list: readonly (Offer | string)[] = []): Offer[] =>
  list.map((offer) => (typeof offer === 'string' ? ({ name: offer } as Offer) : offer))

const defaultTypes: PlanType[] = [{ name: 'full' }, { name: 'compact' }, { name: 'custom', flags: ['iscustom'] }]

export const typesOf = ({ types, components }: Choices): PlanType[] =>
  components?.length && !types?.length ? defaultTypes : offersIn(types)
