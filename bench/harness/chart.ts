import { speedupOf, type Results } from './results'
import { formatTime } from './table'

const [WIDTH, LABEL_WIDTH, LONGEST_BAR, ROW_HEIGHT, TOP, MARGIN] = [900, 360, 270, 46, 48, 20]
const [OURS, PEER, INK, FAINT] = ['#0969da', '#afb8c1', '#1f2328', '#59636e']

const escape = (text: string): string =>
  text.replaceAll('`', '').replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)

const label = (x: number, y: number, text: string, style: string): string =>
  `<text x="${x.toFixed(0)}" y="${y}" ${style}>${escape(text)}</text>`

/** A pair of bars for each headline row, from zero, and scaled to the slower of the two. */
export function drawChart({ rows, machine, date }: Results): string {
  const headlines = rows.filter(({ headline, ours, peer }) => headline && ours && peer)
  // Of several peers at the same work, the fastest.
  const shown = headlines.filter(({ title, peer }) =>
    headlines.every((other) => other.title !== title || other.peer!.median >= peer!.median),
  )
  if (shown.length === 0) throw new Error('The results have no headline row to draw')
  const shapes = shown.flatMap((row, index) => {
    const [ours, peer, top] = [row.ours!, row.peer!, TOP + index * ROW_HEIGHT]
    const bar = (y: number, ms: number, colour: string, text: string, style: string): string[] => {
      const length = (LONGEST_BAR * ms) / Math.max(ours.median, peer.median)
      return [
        `<rect x="${LABEL_WIDTH}" y="${y}" width="${length.toFixed(1)}" height="15" rx="2" fill="${colour}"/>`,
        label(LABEL_WIDTH + length + 6, y + 12, `${formatTime(ms)} ${text}`, `font-size="12" ${style}`),
      ]
    }
    const speedup = `inno-native, ${speedupOf(row)!.toFixed(2)}×`
    return [
      label(LABEL_WIDTH - 12, top + 21, row.title, `text-anchor="end" fill="${INK}"`),
      ...bar(top, ours.median, OURS, speedup, `font-weight="600" fill="${OURS}"`),
      ...bar(top + 17, peer.median, PEER, peer.name, `fill="${FAINT}"`),
    ]
  })
  const height = TOP + shown.length * ROW_HEIGHT + 28
  const title = 'Median time against a peer: shorter is better'
  const footer = `Each pair has its own scale. ${machine.cpu}, ${machine.cores} cores, ${machine.os}, ${date.slice(0, 10)}.`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img"`,
    ' font-family="Segoe UI, Helvetica, Arial, sans-serif" font-size="13">',
    `<title>${title}</title>`,
    // Its own background keeps it readable on a dark page.
    '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
    label(MARGIN, 28, title, `font-size="15" font-weight="600" fill="${INK}"`),
    ...shapes,
    label(MARGIN, height - 14, footer, `font-size="11" fill="${FAINT}"`),
    '</svg>\n',
  ].join('\n')
}
