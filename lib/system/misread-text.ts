// Tells text that was read as Windows-1252 but is in another code page. Nearly any bytes are valid Windows-1252, so this
// goes by what Western text looks like, and answers yes only for what no Western language would write.
import { codePage } from '../text/encodings'

/** The letters beyond ASCII of French, German, Swiss keyboards, Spanish, Portuguese, Italian and Catalan, Dutch, and the North. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûüÿ',
  'äöüßé',
  'àçéèäöü',
  'áéíóúüñ',
  'àáâãçéêíóôõúü',
  'àçèéìíîïòóùúü',
  'áéíóúèëïöü',
  'åäöæøéü',
  'áðéíóúýþæöø',
  'äõöüšž',
]

const western = codePage(1252)
const decode = (bytes: string, number: number): string => codePage(number).decode(Buffer.from(bytes, 'latin1'))

/** A row of signs is Western, and so is a list of letters: those of one language, as "äöüß", or several in their order. */
function isWestern(bytes: string): boolean {
  const text = decode(bytes, 1252).replace(/[«»]/g, '').toLowerCase()
  const letters = text.match(/[ß-öø-ÿœšž]/g) ?? []
  if (letters.length === 0) return true
  if (letters.length < text.length) return false
  const isInOrder = letters.length > 3 && letters.every((letter, index) => index === 0 || letter > letters[index - 1]!)
  return isInOrder || ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)))
}

/** Many words of Greek, Hebrew, Arabic and Thai pass too, since their letters have much the same bytes. */
function isCyrillicWord(bytes: string): boolean {
  const word = decode(bytes, 1251)
  return /^(?:[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+)$/.test(word) && /[аеиоуыэюя]/i.test(word) && /[^аеиоуыэюя]/i.test(word)
}

/** Two characters in a row, from the commonest ranges of the two-byte code pages. They match bytes as Latin-1. */
const COMMON_CHINESE_OR_KOREAN = /(?:[\xb0-\xd7][\xa1-\xfe]){2}/g
const KANA = /(?:\x82[\x9f-\xf1]|\x83[\x40-\x96]){2}/
const COMMON_KANJI = /(?:[\x88\x89\x8b\x93-\x98][\x40-\xfc][\x88-\x98][\x40-\xfc])/g
const QUOTES_AND_DASHES = /\x93[^\x93]*\x94|\x84[^\x84]*\x93|[a-z]{2}[\x96\x97]/gi

/** `text` has been decoded as Windows-1252. */
export function isMisread(text: string): boolean {
  // Five bytes stand for no character.
  if (text.includes('\ufffd')) return true
  const bytes = western.encode(text)?.toString('latin1') ?? ''
  if (!/[\x80-\xff]/.test(bytes)) return false
  const words = bytes.match(/[a-zA-Z\xa8\xb8\xc0-\xff]{3,}/g) ?? []
  if (words.some((word) => !/[a-z]/i.test(word) && !isWestern(word) && isCyrillicWord(word))) return true
  if (bytes.match(COMMON_CHINESE_OR_KOREAN)?.some((pairs) => !isWestern(pairs))) return true
  const kanji = bytes.replace(QUOTES_AND_DASHES, '').match(COMMON_KANJI)
  return KANA.test(bytes) || (kanji?.some((pairs) => /[\xc0-\xff]/.test(pairs)) ?? false)
}

/** Too short to tell by itself: bytes beyond ASCII that stand together, and in no Latin word. */
export const mayBeMisread = (text: string): boolean =>
  (text.match(/[a-zA-Z\u0080-\uffff]+/g) ?? []).some((word) => /^[^a-zA-Z]{2,}$/.test(word) && /\p{L}/u.test(word))
