// What the entries of all sections have in common, and the types, components and tasks that their conditions name.
import { attributeBits } from '../../files'
import { canonicalName } from '../../script/expression'
import type { SetupConditions, SetupInfo, SetupPermission, SetupType, SetupVersionRange } from '../../script/setup-info'
import type { Choices, PlanComponent, PlanTask, PlanType } from '../plan'
import type { Attribute } from '../sections/table'
import type { MissingCode } from './code'
import { withoutBlanks } from './texts'

/** The compiler gives each entry the script's own `MinVersion`, which has been checked by now. None at all means never. */
function versionsOf({ minVersion, onlyBelowVersion }: SetupVersionRange, setup: SetupInfo): SetupVersionRange {
  return { minVersion: minVersion === setup.minVersion ? undefined : (minVersion ?? '0'), onlyBelowVersion }
}

export function conditionsOf(entry: SetupConditions, setup: SetupInfo): SetupConditions {
  const { components, tasks, languages, check, beforeInstall, afterInstall } = entry
  return { components, tasks, languages, check, beforeInstall, afterInstall, ...versionsOf(entry, setup) }
}

export const propertiesOf = ({ attributes, permissions }: { attributes: number; permissions: SetupPermission[] }) => ({
  attribs: (Object.keys(attributeBits) as Attribute[]).filter((name) => attributes & attributeBits[name]),
  permissions,
})

/** The compiler takes a name twice. A plan does so only if there is a condition, since it is usually a slip. */
function allowingRepeats<Offer extends { name: string; check?: unknown }>(offers: Offer[]): Offer[] {
  const seen = new Set<string>()
  return offers.map((offer) => {
    const isRepeated = seen.size === seen.add(canonicalName(offer.name)).size
    return isRepeated ? { check: 'True', ...offer } : offer
  })
}

/** `describe` expands what is shown to a user. */
export function choicesOf(setup: SetupInfo, missing: MissingCode, describe: (text: string) => string): Choices {
  const offerOf = (offer: SetupType) => ({
    ...{ name: offer.name, description: describe(offer.description), flags: offer.flags, languages: offer.languages },
    ...{ check: offer.check && missing.check(offer.check, true), ...versionsOf(offer, setup) },
  })
  missing.noteChoices([...setup.components, ...setup.tasks])
  const offers = {
    types: setup.types.map((type) => withoutBlanks(offerOf(type)) as PlanType),
    components: setup.components.map(({ types, extraDiskSpaceRequired: extra, ...rest }) =>
      withoutBlanks({ ...offerOf(rest), types, extraDiskSpaceRequired: extra || undefined }),
    ) as PlanComponent[],
    tasks: setup.tasks.map(({ components, groupDescription, ...rest }) =>
      withoutBlanks({ ...offerOf(rest), components, groupDescription: describe(groupDescription) }),
    ) as PlanTask[],
  }
  return {
    types: allowingRepeats(offers.types),
    components: allowingRepeats(offers.components),
    tasks: allowingRepeats(offers.tasks),
  }
}
