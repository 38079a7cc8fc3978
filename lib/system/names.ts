import { checkString, invalidValue } from '../core/validate'

/** Upper case as Windows compares names: one code unit for one, so "ß" is not "SS" and "ı" is not "I". */
export function foldCase(text: string): string {
  return text.replace(/[ -~]+|[^]/g, (run) => {
    const upper = run.toUpperCase()
    return upper.length === run.length && run < '\x80' === upper < '\x80' ? upper : run
  })
}

/** What a program that reads `text` as a C string sees. */
export function beforeNul(text: string): string {
  return text.split('\0', 1)[0]!
}

export function isGuid(text: string): boolean {
  return /^\{[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\}$/i.test(text)
}

export function checkGuid(value: unknown, name: string): string {
  const text = checkString(value, name)
  const guid = text.startsWith('{') ? text : `{${text}}`
  if (!isGuid(guid)) throw invalidValue(name, 'a GUID', value)
  return guid
}
