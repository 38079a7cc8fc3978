import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { capture, npm } from '../../scripts/support/process'
import { Unavailable } from '../harness/types'
import { cached } from './cache'

/**
 * Installs another package into the cache, so that it is no dependency of ours, and returns the folder that it is installed in. Its scripts
 * are not run: a package without a binary for this machine is {@link Unavailable}.
 */
export function peerPackage(name: string, version: string): string {
  const label = `${name.replace('/', '+')}@${version}`
  try {
    const project = cached(`peer-${label}-${process.platform}-${process.arch}`, (path) => {
      mkdirSync(path)
      writeFileSync(join(path, 'package.json'), '{}')
      npm(['install', '--ignore-scripts', '--no-audit', '--no-fund', `${name}@${version}`], { cwd: path })
    })
    capture(process.execPath, ['-e', 'import(process.argv[1])', name], { cwd: project })
    return project
  } catch (error) {
    console.error((error as Error).message)
    throw new Unavailable(`${name} ${version} could not be installed and loaded on this machine`)
  }
}
