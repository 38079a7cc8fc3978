// The order of two `appVersion`s. Semantic versions are one case; Windows programs often have four numbers.

const VERSION = /^\s*v?(\d+(?:\.\d+)*)[-._ ]?([^+]*)/i
/** Without a hyphen, other text such as the `.windows.2` in `2.47.0.windows.2` comes after the plain version. */
const PRERELEASE = /^\s*v?[\d.]+(-|[._ ]?(alpha|beta|rc|pre|dev)|[ab]\d)/i

export const isComparable = (version: string): boolean => VERSION.test(version)

function compareParts(a: string, b: string): number {
  const isNumber = [a, b].map((part) => /^\d/.test(part))
  if (isNumber[0] !== isNumber[1]) return isNumber[0] ? -1 : 1
  const [x, y] = [a, b].map((part) => part.replace(/^0+/, '')) as [string, string]
  return (isNumber[0] && x.length - y.length) || (x < y ? -1 : Number(x > y))
}

function compareLists(a: string[], b: string[], missing?: string): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const [x = missing, y = missing] = [a[index], b[index]]
    const order = x === undefined || y === undefined ? a.length - b.length : compareParts(x, y)
    if (order !== 0) return order
  }
  return 0
}

/** False if either does not start with a number. */
export function isLowerVersion(a: string, b: string): boolean {
  const [x, y] = [VERSION.exec(a), VERSION.exec(b)]
  if (!x || !y) return false
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/\d+|[a-z]+/g) ?? []
  const order =
    compareLists(x[1]!.split('.'), y[1]!.split('.'), '0') ||
    Number(PRERELEASE.test(b)) - Number(PRERELEASE.test(a)) ||
    compareLists(wordsOf(x[2]!), wordsOf(y[2]!))
  return order < 0
}
