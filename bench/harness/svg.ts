// What the charts share.
import type { Results } from './results'

export const [WIDTH, MARGIN] = [900, 20]
export const [OURS, PEER, INK, FAINT] = ['#0969da', '#afb8c1', '#1f2328', '#59636e']

const escape = (text: string): string =>
  text.replaceAll('`', '').replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)

export const label = (x: number, y: number, text: string, style: string): string =>
  `<text x="${x.toFixed(0)}" y="${y.toFixed(0)}" ${style}>${escape(text)}</text>`

/** The whole picture: the title, the shapes, and a footer with the note and the machine. */
export function drawFrame(
  { machine, date }: Results,
  { title, note, height }: { title: string; note: string; height: number },
  shapes: string[],
): string {
  const footer = `${note} ${machine.cpu}, ${machine.cores} cores, ${machine.os}, ${date.slice(0, 10)}.`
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
