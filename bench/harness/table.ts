import { figureOf, meetsTarget, speedupOf, type Figures, type Results, type RowResult } from './results'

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

function formatTarget(row: RowResult): string {
  const { target } = row
  if (!target) return ''
  const verdict = meetsTarget(row) ? 'met' : '**missed**'
  if ('atMost' in target) return `≤ ${target.atMost} ${row.measure === 'memory' ? 'MiB' : 'ms'}, ${verdict}`
  return `${'atMostTimesAsLong' in target ? `≤ ${target.atMostTimesAsLong}` : `≥ ${target.atLeastTimesAsFast}`}×, ${verdict}`
}

const formatLine = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`

const columns = ['Work', 'inno-native', 'Peer', "Peer's time", 'Ratio', 'Target', 'Peak MiB: ours, peer']

export const tableHead = `${formatLine(columns)}\n${formatLine(columns.map(() => '---'))}`

export function formatRow(row: RowResult): string {
  const { title, ours, peer } = row
  if (!ours) {
    const reason = row.skipped === undefined ? `**Failed:** ${row.failed}` : `Not run: ${row.skipped}`
    return formatLine([title, reason, ...columns.slice(2).map(() => '')])
  }
  const memory = (peer ? [ours, peer] : [ours]).map(({ peakMiB }) => peakMiB?.toFixed(0) ?? '–').join(', ')
  const peerCells = peer ? [peer.name, formatFigures(peer, row)] : ['', '']
  return formatLine([title, formatFigures(ours, row), ...peerCells, formatRatio(row), formatTarget(row), memory])
}

export function describeRun({ date, machine, versions, bareNodeMiB, rows }: Results): string {
  const runs = [...new Set(rows.flatMap(({ ours }) => ours?.runs.length ?? []))].sort((a, b) => a - b)
  const tools = Object.entries(versions).flatMap(([name, version]) => (version ? `${name} ${version}` : []))
  return [
    `Measured on ${date.slice(0, 10)}: ${machine.cpu}, ${machine.cores} cores, ${machine.memoryGiB} GiB, ${machine.os},`,
    `writing to ${machine.scratch}. Kernels: ${machine.kernels.join(', ') || 'portable'}. ${tools.join(', ')}.`,
    `Runs of each contender after a warm-up: ${runs.join(' or ')}. A time is their median, ± half their range.`,
    `The ratio is the peer's time over ours. Peak memory is the whole process's; a bare Node has ${bareNodeMiB.toFixed(0)} MiB.`,
  ].join('\n')
}

export const formatResults = (results: Results): string =>
  `${[tableHead, ...results.rows.map(formatRow)].join('\n')}\n\n${describeRun(results)}\n`
