// Packs a real folder and extracts it, each with a progress bar, and checks every file against the original.
//   npm run demo [-- FOLDER]
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative, resolve } from 'node:path'
import { extract, hashTree, pack, verifyTree } from '../lib'
import { ProgressBar } from '../lib/cli/progress-bar'
import { formatBytes, formatCount, formatTotals, printable } from '../lib/cli/text'

async function timed<T>(work: () => T | Promise<T>): Promise<[result: T, seconds: number]> {
  const start = performance.now()
  return [await work(), (performance.now() - start) / 1000]
}

const report = (step: string, text: string): void => console.log(`${step.padEnd(10)} ${text}`)
const speed = (bytes: number, seconds: number): string =>
  `in ${seconds.toFixed(2)} s, ${formatBytes(bytes / seconds)}/s`

async function demo(folder: string, scratch: string, signal: AbortSignal): Promise<void> {
  const manifest = await hashTree('sha256', folder, { signal })
  const size = manifest.reduce((sum, file) => sum + file.size, 0)
  report('Packing', `${relative('.', folder) || '.'}: ${formatTotals({ files: manifest.length, bytes: size })}`)
  const [archive, destination] = [join(scratch, 'demo.7z'), join(scratch, 'out')]
  const bar = ProgressBar.on(process.stderr)
  const [{ packedBytes, sha256, skipped }, packing] = await timed(() =>
    pack(folder, archive, { signal, onProgress: bar?.draw }).finally(() => bar?.erase()),
  )
  for (const { path, reason } of skipped) report('Skipped', printable(`${path}: ${reason}`))
  report('Packed', `demo.7z: ${formatBytes(packedBytes)} ${speed(size, packing)}`)

  const [{ files, bytes }, extracting] = await timed(() =>
    extract(archive, destination, { sha256, signal, onProgress: bar?.draw }).finally(() => bar?.erase()),
  )
  report('Extracted', `${formatTotals({ files, bytes })} ${speed(bytes, extracting)}`)
  report('Verified', `the checksum of each file, and the archive's SHA-256 (${sha256.slice(0, 16)}...)`)

  const [{ missing, changed, extra }, verifying] = await timed(() => verifyTree(destination, manifest, { signal }))
  const wrong = [...missing, ...changed, ...extra]
  if (wrong.length > 0) throw new Error(`These files differ from the original: ${wrong.join(', ')}`)
  report(
    'Verified',
    `the SHA-256 of all ${formatCount(manifest.length, 'file')} against the original ${speed(size, verifying)}`,
  )
}

// npm runs a script in the package's folder, and names the user's own in INIT_CWD.
const chosen = process.argv[2] && resolve(process.env.INIT_CWD ?? '.', process.argv[2])
const scratch = mkdtempSync(join(tmpdir(), 'inno-native-demo-'))
const interruption = new AbortController()
process.on('SIGINT', () => interruption.abort())

demo(chosen || dirname(require.resolve('prettier/package.json')), scratch, interruption.signal)
  .catch((error: Error) => {
    console.error(error.message)
    process.exitCode = 1
  })
  .finally(() => rmSync(scratch, { recursive: true, force: true }))
