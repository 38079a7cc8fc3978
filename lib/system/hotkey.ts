import { checkInteger, checkString, invalidValue } from '../core/validate'

/** `HOTKEYF_*`, in the high byte. */
const modifiers = new Map(Object.entries({ shift: 0x100, ctrl: 0x200, alt: 0x400 }))

/** Virtual-key codes, by the names that Inno Setup's `HotKey` parameter uses. */
const namedKeys = new Map(
  Object.entries({
    bksp: 0x08,
    tab: 0x09,
    enter: 0x0d,
    esc: 0x1b,
    space: 0x20,
    pgup: 0x21,
    pgdn: 0x22,
    end: 0x23,
    home: 0x24,
    left: 0x25,
    up: 0x26,
    right: 0x27,
    down: 0x28,
    ins: 0x2d,
    del: 0x2e,
  }),
)
const VK_F1 = 0x70

function virtualKey(name: string): number | undefined {
  if (/^[a-z\d]$/.test(name)) return name.toUpperCase().charCodeAt(0)
  if (/^f([1-9]|1\d|2[0-4])$/.test(name)) return VK_F1 + Number(name.slice(1)) - 1
  return namedKeys.get(name)
}

/** The number that a shortcut stores, from that number or from text such as "Ctrl+Alt+K". */
export function checkHotkey(value: unknown, name: string): number {
  if (typeof value === 'number') return checkInteger(value, name, 0, 0xffff)
  const parts = checkString(value, name)
    .split('+')
    .map((part) => part.trim().toLowerCase())
  const key = virtualKey(parts.pop()!)
  if (key === undefined || !parts.every((part) => modifiers.has(part))) {
    throw invalidValue(name, 'a key with any of Ctrl, Alt and Shift, such as "Ctrl+Alt+K"', value)
  }
  return parts.reduce((hotkey, part) => hotkey | modifiers.get(part)!, key)
}
