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

export const upperCase = (text: string): string =>
  isAscii(text) ? text.toUpperCase() : text.replace(/[a-z]+/g, (letters) => letters.toUpperCase())

export const lowerCase = (text: string): string =>
  isAscii(text) ? text.toLowerCase() : text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())

export const sameText = (a: string, b: string): boolean => a.length === b.length && upperCase(a) === upperCase(b)
