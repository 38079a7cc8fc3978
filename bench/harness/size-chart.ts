import type { Figures, Results } from './results'
import { drawFrame, FAINT, label, MARGIN, OURS, PEER, WIDTH } from './svg'
import { formatTime } from './table'

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [480, 76, WIDTH - 2 * MARGIN, 56, 416]
const [GRID, MOST_STEPS, LINE_HEIGHT, LETTER_WIDTH] = ['#e6eaef', 10, 13, 7]

interface Point {
  level: string
  seconds: number
  megabytes: number
}

interface Place {
  x: number
  y: number
}

/** Round values that span `low` to `high`, and the coordinate of any value between them. */
function makeAxis(low: number, high: number, from: number, to: number) {
  const least = (high - low || high) / MOST_STEPS
  const power = 10 ** Math.floor(Math.log10(least))
  const step = [1, 2, 5, 10].find((factor) => factor * power >= least)! * power
  const [first, last] = [Math.floor(low / step), Math.floor(high / step) + 1]
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(6))),
    at: (value: number): number => from + ((value / step - first) / (last - first)) * (to - from),
  }
}

const pairs = (places: Place[]): string => places.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' ')

const line = (places: Place[], colour: string, width: number): string =>
  `<polyline points="${pairs(places)}" fill="none" stroke="${colour}" stroke-width="${width}"/>`

/** One packer's levels. Their names go below left of the dots or above them, and further out where two would overlap. */
function drawSeries(points: (Place & Point)[], side: 1 | -1, colour: string, style: string): string[] {
  const named: Place[] = []
  const dots = points.flatMap(({ x, y, level }) => {
    const name = side === 1 ? { x: x - 11, y: y + 9 } : { x, y: y + 4 - LINE_HEIGHT }
    const overlaps = (other: Place): boolean =>
      Math.abs(other.x - name.x) < LETTER_WIDTH * level.length + 2 && Math.abs(other.y - name.y) < LINE_HEIGHT
    while (named.some(overlaps)) name.y += side
    named.push(name)
    return [
      `<circle cx="${x.toFixed(1)}" cy="${y.toFixed(1)}" r="4" fill="${colour}"/>`,
      label(name.x, name.y, level, `font-size="12" text-anchor="middle" ${style}`),
    ]
  })
  return [line(points, colour, 2), ...dots]
}

/** Archive size against time, from the rows `pack/level-N`. */
export function drawSizeChart(results: Results): string {
  const pointsOf = (contender: 'ours' | 'peer', prefix: string): Point[] =>
    results.rows.flatMap((row) => {
      const level = /^pack\/level-(\d)$/.exec(row.id)?.[1]
      const figures: Figures | undefined = row[contender]
      if (level === undefined || !figures?.bytes) return []
      return { level: prefix + level, seconds: figures.median / 1000, megabytes: figures.bytes / 1e6 }
    })
  const [levels, peer] = [pointsOf('ours', ''), pointsOf('peer', '-mx=')]
  // Level 0 only stores, and its dot would squeeze all the others into one line.
  const [stored, ours] = [levels.find(({ level }) => level === '0'), levels.filter(({ level }) => level !== '0')]
  if (ours.length === 0) throw new Error('The results have no row from pack/level-1 to pack/level-9 to draw')

  const all = [...ours, ...peer]
  const sizes = all.map(({ megabytes }) => megabytes)
  const time = makeAxis(0, Math.max(...all.map(({ seconds }) => seconds)), LEFT, RIGHT)
  // The slack keeps the lowest dot's name off the axis.
  const size = makeAxis(Math.min(...sizes) * 0.98, Math.max(...sizes), BOTTOM, TOP)
  const place = (points: Point[]) =>
    points.map((point) => ({ ...point, x: time.at(point.seconds), y: size.at(point.megabytes) }))
  const [oursStyle, faint] = [`font-weight="600" fill="${OURS}"`, `fill="${FAINT}"`]
  const shapes = [
    ...time.ticks.flatMap((seconds) => [
      line(
        [TOP, BOTTOM].map((y) => ({ x: time.at(seconds), y })),
        GRID,
        1,
      ),
      label(time.at(seconds), BOTTOM + 18, `${seconds} s`, `font-size="12" text-anchor="middle" ${faint}`),
    ]),
    ...size.ticks.flatMap((megabytes) => [
      line(
        [LEFT, RIGHT].map((x) => ({ x, y: size.at(megabytes) })),
        GRID,
        1,
      ),
      label(LEFT - 8, size.at(megabytes) + 4, `${megabytes} MB`, `font-size="12" text-anchor="end" ${faint}`),
    ]),
    ...drawSeries(place(peer), -1, PEER, faint),
    ...drawSeries(place(ours), 1, OURS, oursStyle),
    label(RIGHT - 12, TOP + 18, '● inno-native, by level', `text-anchor="end" ${oursStyle}`),
    label(RIGHT - 12, TOP + 36, `● 7-Zip ${results.versions['7-Zip']}`, `text-anchor="end" ${faint}`),
  ]
  if (stored) {
    const text = `Level 0 stores, and is off the scale: ${stored.megabytes.toFixed(0)} MB in ${formatTime(stored.seconds * 1000)}`
    shapes.push(label(RIGHT - 12, TOP + 54, text, `font-size="12" text-anchor="end" fill="${OURS}"`))
  }
  const title = 'Size of a 7z against the time to pack it: lower and further left is better'
  const note = 'The corpus app/, on two threads. The size axis does not start at zero.'
  return drawFrame(results, { title, note, height: HEIGHT }, shapes)
}
