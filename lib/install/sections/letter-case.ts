// Our own files and folders whose names this version spells in another letter case. It has no entries.
import { basename, dirname } from 'node:path'
import { messageOf, seam } from '../../core'
import { below, examine, isInside, pathKey, plainFs } from '../../files'
import { passOver } from '../decide'
import { dirItem, namesIn, shapes, stepKind } from '../journal'
import type { Section } from './shared/section'

const members = { path: shapes.path, from: shapes.path }

const renameStep = stepKind('change-case', {
  members,
  path: ({ path }) => dirname(path),
  undo: ({ path, from }) => examine(path) && spellingOf(path) === basename(path) && plainFs.renameSync(path, from),
})

/** How the name is spelt on the volume. */
function spellingOf(path: string): string | undefined {
  const names = namesIn(dirname(path))
  return names.includes(basename(path))
    ? basename(path)
    : names.find((name) => pathKey(name) === pathKey(basename(path)))
}

export const letterCase: Section<never, shapes.Shaped<typeof members>[]> = {
  name: 'letterCase',
  steps: [renameStep],

  decide(_, { root, installed, forecast }) {
    if (pathKey('A') === 'A' || installed.size === 0) return []
    const { files, folders, otherSpellings } = forecast.wanted
    const disputed = new Set(Array.from(otherSpellings, pathKey))
    return [...folders.values(), ...files.values()].flatMap((path) => {
      const item = installed.file(path) ?? installed.find(dirItem.of({ path }))
      if (!item || basename(item.path) === basename(path) || !isInside(root, path)) return []
      const present = disputed.has(pathKey(path)) || forecast.isRemoved(path) ? undefined : spellingOf(path)
      return present === undefined || present === basename(path) ? [] : { path, from: below(dirname(path), present) }
    })
  },

  async release(renames, applying) {
    const { transaction } = applying
    await transaction.intend(renames.map(renameStep.of))
    for (const { path, from } of renames) {
      seam.onStep?.(`change-case ${path}`)
      try {
        plainFs.renameSync(from, path)
        if (transaction.recall(dirItem.of({ path }))) transaction.remember(dirItem.of({ path }))
      } catch (error) {
        // Windows renames no folder that holds an open file. The old spelling works as well.
        passOver(applying, from, `its name keeps its letter case: ${messageOf(error)}`)
      }
    }
  },
}
