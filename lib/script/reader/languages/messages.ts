// The custom messages of all languages, as the compiler lists them.
import type { SetupLanguage, SetupMessage } from '../../setup-info'
import type { Place } from '../../source/line'
import { placed } from '../syntax/script'
import { lower } from '../syntax/values'

export class MessageList {
  /** Oldest first. */
  private readonly messages = new Set<SetupMessage>()
  private readonly byName = new Map<string, Map<SetupLanguage | undefined, SetupMessage>>()

  /** It replaces the one of its language. Without a language, it replaces all of its name. */
  add(name: string, text: string, language: SetupLanguage | undefined, place: Place): void {
    const versions = this.byName.get(lower(name)) ?? new Map<SetupLanguage | undefined, SetupMessage>()
    this.byName.set(lower(name), versions)
    for (const replaced of language ? [language] : [...versions.keys()]) {
      this.messages.delete(versions.get(replaced)!)
      versions.delete(replaced)
    }
    const value = text.replace(/%[%n]/g, (escape) => (escape === '%n' ? '\r\n' : escape))
    const message = placed({ name, value, language: language?.name }, place)
    versions.set(language, message)
    this.messages.add(message)
  }

  /** Where a language lacks a message, the oldest version of it becomes the one for all languages. */
  finish(languageCount: number): SetupMessage[] {
    for (const versions of this.byName.values()) {
      if (!versions.has(undefined) && versions.size < languageCount)
        versions.values().next().value!.language = undefined
    }
    return [...this.messages]
  }
}
