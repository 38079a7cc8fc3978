import { readIniFile } from '../../constants/ini-file'
import { attributeBits } from '../flags'
import type { ItemOf } from '../journal/ledger'
import type { Layout } from '../layout'
import { examine } from '../native-files'
import { pathKey } from '../paths'
import { deleteIniKey, deleteIniSection, iniBytes, isBlankIni } from '../sections/ini-edit'
import type { MadeFile } from '../transaction/put-files'
import type { Removal } from './files'

/** Gives the edited INI files. One that we made, and that is now blank, is removed instead. */
export function undoIniEntries({ ledger, settings, doomed }: Removal, layout: Layout): MadeFile[] {
  const byFile = new Map<string, ItemOf<'ini'>[]>()
  for (const item of ledger.all('ini')) {
    if (!byFile.has(pathKey(item.path))) byFile.set(pathKey(item.path), [])
    byFile.get(pathKey(item.path))!.push(item)
  }
  return [...byFile].flatMap(([key, items]) => {
    const { path } = items[0]!
    const facts = examine(path)
    if (doomed.has(key) || facts?.kind !== 'file' || (facts.attributes & attributeBits.readonly) !== 0) return []
    const document = readIniFile(path, settings.operation)
    if (!document) return []
    // Whether a section is empty shows only once the keys are gone.
    const inOrder = items.toSorted(
      (a, b) => Number(a.action.endsWith('ifempty')) - Number(b.action.endsWith('ifempty')),
    )
    const changes = inOrder.filter(({ action, section, name }) =>
      action === 'uninsdeleteentry'
        ? deleteIniKey(document, section, name)
        : deleteIniSection(document, section, action.endsWith('ifempty')),
    )
    if (changes.length === 0) return []
    if (!isBlankIni(document) || !ledger.find({ kind: 'ini-file', path })) {
      return [{ path, anchor: layout.anchorFor(path), bytes: iniBytes(document, path, settings, false), isEdit: true }]
    }
    doomed.set(key, { kind: 'file', path })
    return []
  })
}
