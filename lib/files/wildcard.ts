// Inno Setup's patterns. Case never counts, so that a plan picks the same files on every platform.

export const hasWildcard = (text: string): boolean => /[*?]/.test(text)

/** Only the last `*` is ever gone back to, so no pattern takes exponential time. */
function matchesFolded(pattern: string, text: string): boolean {
  let [inPattern, inText, afterStar, starEnd] = [0, 0, -1, 0]
  while (inText < text.length) {
    if (pattern[inPattern] === '*') {
      afterStar = ++inPattern
      starEnd = inText
    } else if (pattern[inPattern] === '?' || pattern[inPattern] === text[inText]) {
      inPattern++
      inText++
    } else if (afterStar < 0) {
      return false
    } else {
      inPattern = afterStar
      inText = ++starEnd
    }
  }
  while (pattern[inPattern] === '*') inPattern++
  return inPattern === pattern.length
}

/** As in a Windows file search, a final `.*` also matches a name without an extension. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  if (pattern === '*' || pattern === '*.*') return () => true
  const folded = pattern.toLowerCase()
  const stem = folded.endsWith('.*') ? folded.slice(0, -2) : undefined
  return (name) => {
    const text = name.toLowerCase()
    return matchesFolded(folded, text) || (stem !== undefined && matchesFolded(stem, text))
  }
}

/** Tells whether a relative path with `/`, or a folder on the way to it, is excluded. */
export function exclusionMatcher(excludes: readonly string[] = []): (path: string) => boolean {
  const patterns = excludes.map((pattern) => ({
    fromStart: /^[\\/]/.test(pattern),
    parts: pattern.toLowerCase().split(/[\\/]/).filter(Boolean),
  }))
  if (patterns.length === 0) return () => false
  return (path) => {
    const names = path.toLowerCase().split('/')
    return patterns.some(({ fromStart, parts }) => {
      const lastStart = Math.min(names.length - parts.length, fromStart ? 0 : Infinity)
      for (let start = 0; start <= lastStart && parts.length > 0; start++) {
        if (parts.every((part, index) => matchesFolded(part, names[start + index]!))) return true
      }
      return false
    })
  }
}
