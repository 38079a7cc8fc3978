// To the preprocessor, blanks are the space and the control characters, and only ASCII letters have a case.

export function skipBlanks(text: string, start = 0): number {
  while (text.charCodeAt(start) <= 32) start++
  return start
}

export function trim(text: string): string {
  let end = text.length
  while (text.charCodeAt(end - 1) <= 32) end--
  return text.slice(skipBlanks(text), end)
}

const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text)

/** Gives the 26 letters that start with `first` the other case. */
function flipCase(text: string, first: 'a' | 'A'): string {
  const [units, lowest] = [Buffer.from(text, 'utf16le'), first.charCodeAt(0)]
  for (let at = 0; at < units.length; at += 2) {
    if (units[at + 1] === 0 && units[at]! >= lowest && units[at]! < lowest + 26) units[at]! ^= 0x20
  }
  return units.toString('utf16le')
}

export const upperCase = (text: string): string => (isAscii(text) ? text.toUpperCase() : flipCase(text, 'a'))
export const lowerCase = (text: string): string => (isAscii(text) ? text.toLowerCase() : flipCase(text, 'A'))

export const sameText = (a: string, b: string): boolean => a.length === b.length && upperCase(a) === upperCase(b)
