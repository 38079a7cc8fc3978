import {
  figureOf,
  isPacking,
  meetsTarget,
  shareOf,
  speedupOf,
  type Figures,
  type Results,
  type RowResult,
} from './results'

export function formatTime(ms: number): string {
  const threeDigits = (value: number): string => (value < 99.95 ? value.toPrecision(3) : value.toFixed(0))
  return ms < 999.5 ? `${threeDigits(ms)} ms` : `${threeDigits(ms / 1000)} s`
}

function formatFigures(figures: Figures, { measure }: RowResult): string {
  const format = measure === 'memory' ? (value: number) => `${value.toFixed(0)} MiB` : formatTime
  const figure = format(figureOf(figures, measure))
  if (figures.runs.length === 1) return figure
  if (measure !== 'time') return `${figure} (median ${format(figures.median)})`
  return `${figure} ±${((50 * (figures.max - figures.min)) / figures.median).toFixed(0)}%`
}

function formatRatio(row: RowResult): string {
  const speedup = speedupOf(row)
  if (speedup === undefined) return ''
  return row.target && 'atMostTimesAsLong' in row.target
    ? `${(1 / speedup).toFixed(2)}× as long`
    : `${speedup.toFixed(2)}×`
}

const formatVerdict = (met: boolean | undefined): string => (met ? 'met' : '**missed**')

function formatTarget(row: RowResult): string {
  const { target } = row
  if (!target) return ''
  const verdict = formatVerdict(meetsTarget(row))
  if ('atMost' in target) return `≤ ${target.atMost} ${row.measure === 'memory' ? 'MiB' : 'ms'}, ${verdict}`
  return `${'atMostTimesAsLong' in target ? `≤ ${target.atMostTimesAsLong}` : `≥ ${target.atLeastTimesAsFast}`}×, ${verdict}`
}

/** Ours over the peer's, with the row's bound on that. */
function formatShare(row: RowResult, kind: 'size' | 'memory'): string {
  const [share, bound] = [shareOf(row, kind), row.bounds?.[kind]]
  if (share === undefined) return bound === undefined ? '' : 'not measured'
  const figure = `${share.toFixed(kind === 'size' ? 3 : 2)}×`
  return bound === undefined ? figure : `${figure} (≤ ${bound}×, ${formatVerdict(share <= bound)})`
}

const formatBoth = ({ ours, peer }: RowResult, format: (figures: Figures) => string | undefined): string =>
  [ours, peer].flatMap((figures) => (figures ? (format(figures) ?? '–') : [])).join(', ')

type Columns = Record<string, (row: RowResult & { ours: Figures }) => string>

const COLUMNS: Columns = {
  Work: ({ title }) => title,
  'inno-native': (row) => formatFigures(row.ours, row),
  Peer: ({ peer }) => peer?.name ?? '',
  "Peer's time": (row) => (row.peer ? formatFigures(row.peer, row) : ''),
  Ratio: formatRatio,
  Target: formatTarget,
  'Peak MiB: ours, peer': (row) => formatBoth(row, ({ peakMiB }) => peakMiB?.toFixed(0)),
}

const PACKING_COLUMNS: Columns = {
  ...COLUMNS,
  Memory: (row) => (row.bounds?.memory ? formatShare(row, 'memory') : ''),
  'Archive MB: ours, peer': (row) =>
    row.ours.bytes ? formatBoth(row, ({ bytes }) => (bytes ? (bytes / 1e6).toFixed(2) : undefined)) : '',
  Size: (row) => formatShare(row, 'size'),
  Runs: ({ ours, warmUp }) => `${ours.runs.length}${warmUp ? ' and a warm-up' : ''}`,
}

const columnsOf = (row: { id: string }): Columns => (isPacking(row) ? PACKING_COLUMNS : COLUMNS)

const formatLine = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`

/** The head of the table that a row belongs in. */
export function formatHead(row: { id: string }): string {
  const names = Object.keys(columnsOf(row))
  return `${formatLine(names)}\n${formatLine(names.map(() => '---'))}`
}

export function formatRow(row: RowResult): string {
  const { title, ours } = row
  const cells = Object.values(columnsOf(row))
  if (ours) return formatLine(cells.map((cell) => cell({ ...row, ours })))
  const reason = row.skipped === undefined ? `**Failed:** ${row.failed}` : `Not run: ${row.skipped}`
  return formatLine([title, reason, ...cells.slice(2).map(() => '')])
}

function describeRuns(rows: RowResult[]): string[] {
  const others = rows.filter((row) => !isPacking(row))
  const runs = [...new Set(others.flatMap(({ ours }) => ours?.runs.length ?? []))].sort((a, b) => a - b)
  return [
    ...(others.length > 0 ? [`Runs of each contender after a warm-up: ${runs.join(' or ')}.`] : []),
    ...(rows.some(isPacking)
      ? ["A packing row has a warm-up only where it says so. Memory and Size are ours over the peer's."]
      : []),
  ]
}

export function describeRun({ date, machine, versions, bareNodeMiB, rows }: Results): string {
  const tools = Object.entries(versions).flatMap(([name, version]) => (version ? `${name} ${version}` : []))
  return [
    `Measured on ${date.slice(0, 10)}: ${machine.cpu}, ${machine.cores} cores, ${machine.memoryGiB} GiB, ${machine.os},`,
    `writing to ${machine.scratch}. Kernels: ${machine.kernels.join(', ') || 'portable'}. ${tools.join(', ')}.`,
    `${describeRuns(rows).join(' ')} A time is the median, ± half the range.`,
    `The ratio is the peer's time over ours. Peak memory is the whole process's; a bare Node has ${bareNodeMiB.toFixed(0)} MiB.`,
  ].join('\n')
}

export function formatResults(results: Results): string {
  const tables = [false, true]
    .map((packing) => results.rows.filter((row) => isPacking(row) === packing))
    .flatMap((rows) => (rows[0] ? [formatHead(rows[0]), ...rows.map(formatRow)].join('\n') : []))
  return `${[...tables, describeRun(results)].join('\n\n')}\n`
}
