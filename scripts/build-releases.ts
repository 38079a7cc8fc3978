// Builds the releases that wrote earlier journal versions, from the git history into the cache, for the tests that
// open their journals: npm run build:releases [-- win32-x64]
import { mkdirSync, renameSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cached } from './support/cache'
import { hostTarget } from './support/prebuilds'
import { capture, main, run } from './support/process'
import commitByJournalVersion from './support/releases.json'

function exportCommit(commit: string, folder: string): void {
  const archive = ['archive', '--output', join(folder, 'source.tar'), commit]
  try {
    capture('git', archive)
  } catch {
    // A shallow clone lacks the commit.
    capture('git', ['fetch', 'origin', commit])
    capture('git', archive)
  }
  capture('tar', ['-xf', 'source.tar'], { cwd: folder })
}

/** The release builds itself, with its own scripts and dependencies. Only what it needs to run is kept. */
function buildRelease(commit: string, target: string, destination: string): void {
  const source = join(dirname(destination), 'source')
  for (const folder of [source, destination]) mkdirSync(folder)
  exportCommit(commit, source)
  const variant = target === hostTarget ? undefined : target
  run(process.execPath, ['scripts/run.js', 'scripts/build.ts', 'lib', variant ?? 'native'], { cwd: source })
  renameSync(join(source, 'dist'), join(destination, 'dist'))
  renameSync(join(source, 'build', variant ?? '', 'Release/inno_native.node'), join(destination, 'inno_native.node'))
}

main(([target = hostTarget]) => {
  for (const commit of Object.values(commitByJournalVersion)) {
    console.log(cached(join('releases', `${commit}-${target}`), (path) => buildRelease(commit, target, path)))
  }
})
