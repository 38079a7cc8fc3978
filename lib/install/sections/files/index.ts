import { acquireSources, type Sources } from '../../acquire'
import { addAction } from '../../decide'
import type { FileItem } from '../../journal'
import { propertyStepKinds } from '../shared/properties'
import type { Section } from '../shared/section'
import { decideFiles, destinationOf, type Destination, type FileDecisions } from './decide'
import { fileEntry, windowsFeatureOf, type FileEntry } from './entry'
import { deleteAfterInstall, noteFilesInUse, placeFiles } from './place'
import { chooseFiles, previewFiles, removeFiles } from './removal'
import { decideCopies, stageFiles } from './stage'
import { findUnchanged, metadataStep, noteTimes } from './unchanged'

export const files: Section<FileEntry, FileDecisions, Sources & { destinations: Destination[] }, FileItem[]> = {
  name: 'files',
  entry: fileEntry,
  windowsFeature: (entries) => entries.map(windowsFeatureOf).find(Boolean),
  steps: [...propertyStepKinds, metadataStep],

  async acquire(entries, acquiring) {
    // A wrong destination is refused before anything is decoded or downloaded.
    const destinations = entries.map((entry) => destinationOf(entry, acquiring))
    return { destinations, ...(await acquireSources(destinations, acquiring)) }
  },

  async decide(_, deciding, { destinations, ofEntries, unpacked, actions, hashing }) {
    for (const action of actions) addAction(deciding, action)
    const decided = await decideFiles(destinations, ofEntries, deciding)
    await findUnchanged(decided.files, hashing, deciding)
    await decideCopies(decided.files, deciding)
    return { ...decided, unpacked }
  },
  preview: (decided, deciding) => noteFilesInUse(decided.files, deciding),

  async stage(decided, applying) {
    await noteTimes(decided.files, applying)
    await stageFiles(decided, applying)
  },
  apply: placeFiles,

  async conclude(decided, applying) {
    await deleteAfterInstall(decided.files, applying)
    applying.meter?.finish()
  },

  uninstall: { choose: chooseFiles, preview: previewFiles, remove: removeFiles },
}
