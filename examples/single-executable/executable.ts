import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'

export interface Parts {
  /** The program. It is bundled with all that it imports. */
  entry: string
  /** Becomes the asset `addon`. */
  addon: string
  /** The Node executable to build on, for Windows or Linux. */
  targetNode: string
  /** A Node of exactly the same version that runs on this machine. */
  hostNode: string
}

const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2'

/** Node's own signature would no longer match, and stands in the way of the payload and of signing again. */
function withoutSignature(program: Buffer): Buffer {
  if (program.toString('latin1', 0, 2) !== 'MZ') return program
  const optionalHeader = program.readUInt32LE(0x3c) + 24
  const is64Bit = program.readUInt16LE(optionalHeader) === 0x20b
  const certificateEntry = optionalHeader + (is64Bit ? 144 : 128)
  const start = program.readUInt32LE(certificateEntry)
  return program.fill(0, certificateEntry, certificateEntry + 8).subarray(0, start || undefined)
}

/** Builds a Node single executable in the folder `work`, and returns its path. */
export function buildExecutable({ entry, addon, targetNode, hostNode }: Parts, work: string): string {
  const main = join(work, 'main.js')
  const blob = join(work, 'main.blob')
  const config = join(work, 'sea.json')
  const executable = join(work, 'program.exe')
  buildSync({ entryPoints: [entry], outfile: main, bundle: true, platform: 'node', target: 'node20' })
  writeFileSync(config, JSON.stringify({ main, output: blob, assets: { addon }, disableExperimentalSEAWarning: true }))
  execFileSync(hostNode, ['--experimental-sea-config', config], { stdio: 'pipe' })
  writeFileSync(executable, withoutSignature(readFileSync(targetNode)), { mode: 0o755 })
  const inject = [require.resolve('postject/dist/cli.js'), executable, 'NODE_SEA_BLOB', blob, '--sentinel-fuse', FUSE]
  execFileSync(process.execPath, inject, { stdio: 'pipe' })
  return executable
}
