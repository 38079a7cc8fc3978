import { speedupOf, type Results } from './results'
import { drawFrame, FAINT, INK, label, OURS, PEER } from './svg'
import { formatTime } from './table'

const [LABEL_WIDTH, LONGEST_BAR, ROW_HEIGHT, TOP] = [360, 270, 46, 48]

/** A pair of bars for each headline row, from zero, and scaled to the slower of the two. */
export function drawChart(results: Results): string {
  const headlines = results.rows.filter(({ headline, ours, peer }) => headline && ours && peer)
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
  return drawFrame(results, { title, note: 'Each pair has its own scale.', height }, shapes)
}
