import { checkString, invalidValue } from '../core/validate'

/** A SHA-256 that a caller expects, as lower-case hex. GitHub and container registries publish it as `sha256:HEX`. */
export function parseSha256(text: string): string | undefined {
  return /^(?:sha256:)?([0-9a-f]{64})$/i.exec(text)?.[1]?.toLowerCase()
}

export function checkSha256(value: unknown, name: string): string {
  const digest = parseSha256(checkString(value, name))
  if (digest === undefined) throw invalidValue(name, '64 hexadecimal digits, alone or after "sha256:"', value)
  return digest
}
