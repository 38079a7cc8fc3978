// The language that a silent Setup takes, and its custom messages.
import { invalidValue, onWindows } from '../../core'
import type { SetupInfo, SetupLanguage } from '../../script/setup-info'
import { userLanguageId } from '../../system/os-info'

const CHINESE = 4
const SIMPLIFIED_CHINESE = [0x0004, 0x0804, 0x1004]

const primaryOf = (id: number): number => id & 0x3ff

/** A variant of the user's language will do, but Chinese must be in their script. */
export function closestLanguage(languages: readonly SetupLanguage[], wanted: number): SetupLanguage | undefined {
  const isReadable = (id: number): boolean =>
    primaryOf(id) !== CHINESE || SIMPLIFIED_CHINESE.includes(id) === SIMPLIFIED_CHINESE.includes(wanted)
  return (
    languages.find(({ id }) => id === wanted) ??
    languages.find(({ id }) => primaryOf(id) === primaryOf(wanted) && isReadable(id))
  )
}

export function languageFor(setup: SetupInfo, requested: string | undefined, previous: string | undefined): string {
  const { languages, languageDetectionMethod: method } = setup
  const named = (wanted: string | undefined): SetupLanguage | undefined =>
    languages.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase())
  if (requested !== undefined && !named(requested))
    throw invalidValue('options.language', `one of ${languages.map(({ name }) => name).join(', ')}`, requested)
  const chosen =
    named(requested) ??
    named(setup.usePreviousLanguage ? previous : undefined) ??
    (onWindows && method !== 'none' ? closestLanguage(languages, userLanguageId(method)) : undefined)
  return (chosen ?? languages[0])?.name ?? 'default'
}

/** The last of a name wins, in any case. */
export function messagesIn(language: string, { messages }: SetupInfo): Record<string, string> {
  const fitting = messages.filter((message) => (message.language ?? language) === language)
  return Object.fromEntries(new Map(fitting.map(({ name, value }) => [name.toLowerCase(), [name, value]])).values())
}
