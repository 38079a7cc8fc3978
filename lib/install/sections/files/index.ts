import { acquireSources, type Sources } from '../../acquire'
import type { FileItem } from '../../journal'
import { propertyStepKinds } from '../shared/properties'
import type { Section } from '../shared/section'
import { decideFiles, destinationOf, type Destination, type FileDecisions } from './decide'
import { fileEntry, windowsFeatureOf, type FileEntry } from './entry'
import { deleteAfterInstall, noteFilesInUse, placeFiles } from './place'
import { chooseFiles, removeFiles } from './removal'
import { decideCopies, stageFiles } from './stage'

export const files: Section<FileEntry, FileDecisions, Sources & { destinations: Destination[] }, FileItem[]> = {
  name: 'files',
  entry: fileEntry,
  windowsFeature: (entries) => entries.map(windowsFeatureOf).find(Boolean),
  steps: propertyStepKinds,

  async acquire(entries, acquiring) {
    // A wrong destination is refused before the payload is decoded.
    const destinations = entries.map((entry) => destinationOf(entry, acquiring))
    return { destinations, ...(await acquireSources(entries, acquiring)) }
  },

  async decide(_, deciding, { destinations, ofEntries, payload }) {
    const decided = await decideFiles(destinations, ofEntries, deciding)
    await decideCopies(decided.files, deciding)
    if (deciding.dryRun) await noteFilesInUse(decided.files, deciding)
    return { ...decided, payload }
  },

  stage: stageFiles,
  apply: placeFiles,

  async conclude(decided, applying) {
    await deleteAfterInstall(decided.files, applying)
    applying.meter?.finish()
  },

  uninstall: { choose: chooseFiles, remove: removeFiles },
}
