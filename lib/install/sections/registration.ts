// The files with `regserver` or `regtypelib`: COM servers and type libraries.
import { basename, join } from 'node:path'
import { loadAddon, messageOf, runJob, seam, type JobHandle } from '../../core'
import { examine, pathKey } from '../../files'
import { getFolderPath, pathAsSeenBy, systemFolder } from '../../system/folders'
import { isElevated, osBitness } from '../../system/os-info'
import { ignore, type Settings } from '../call'
import { addAction, passOver, passOverFailure } from '../decide'
import { fileItem, itemKind, shapes, stepKind, type StepKind } from '../journal'
import { bitnessOf, has } from '../plan'
import { files } from './files'
import { willBeThere, type DecidedFile } from './files/decide'
import { RegistryEditor, storedValue } from './registry/editor'
import { runCommand } from './shared/run-command'
import { decisionOf, goingWithFiles, type Section } from './shared/section'

interface Binding {
  setTypeLibraryRegistered(path: string, contents: string, perUser: boolean, registered: boolean): JobHandle<void>
}

const RUN_ONCE = 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\RunOnce'

const members = {
  as: shapes.oneOf('server', 'typelib'),
  path: shapes.path,
  bitness: shapes.bitness,
  perUser: shapes.flag,
}
type Registration = shapes.Shaped<typeof members>

/**
 * A server's own code runs in regsvr32, as with Setup, so that its bitness may differ and its crash is not ours.
 * `contents` is the file to read, if it is not yet at its path.
 */
async function setRegistered(
  { as, path, bitness, perUser }: Registration,
  registered: boolean,
  settings: Settings,
  contents = path,
): Promise<void> {
  seam.onStep?.(`${registered ? 'register' : 'unregister'} ${path}`)
  const seen = pathAsSeenBy(bitness, path)
  const start = (): JobHandle<void> =>
    loadAddon<Binding>().setTypeLibraryRegistered(seen, contents, perUser, registered)
  if (as === 'typelib') return runJob(settings.operation, start)
  const filename = join(systemFolder(bitness), 'regsvr32.exe')
  const args = [...(registered ? [] : ['/u']), '/s', seen]
  await runCommand({ filename, args, flags: ['runhidden'], acceptExitCodes: [] }, settings, path)
}

const stepUndoneBy = (name: string, registered: boolean): StepKind<Registration> =>
  stepKind(name, {
    members,
    key: () => 'HKCR',
    // This runs the file's own code, which may be what failed. It must not hold up the rest of the rollback.
    undo: (step, settings) =>
      examine(step.path) &&
      setRegistered(step, registered, settings).catch((error) => settings.log?.(messageOf(error))),
  })

const registerStep = stepUndoneBy('register', false)
const unregisterStep = stepUndoneBy('unregister', true)
export const registrationItem = itemKind('registration', {
  members,
  identity: ({ as, path }) => `${as} ${pathKey(path)}`,
  target: ({ path }) => path,
  isContested: true,
})

export const registration: Section<never, { file: DecidedFile; wanted: Registration }[]> = {
  name: 'registration',
  steps: [registerStep, unregisterStep],
  items: [registrationItem],

  decide: (_, deciding) =>
    decisionOf(files, deciding).files.flatMap((file) => {
      const { entry, target: path } = file
      const as = has(entry, 'regtypelib') ? 'typelib' : has(entry, 'regserver') && 'server'
      if (!as || !willBeThere(file)) return []
      const reason = as === 'server' ? 'as a COM server' : 'as a type library'
      addAction(deciding, { kind: 'register', target: path, action: 'registered', reason })
      return { file, wanted: { as, path, bitness: bitnessOf(entry) ?? deciding.bitness, perUser: !isElevated() } }
    }),

  // Nothing is unregistered here. The step is for its undoing, which registers the old file once it is back.
  release: (decided, { transaction }) =>
    transaction.intend(decided.flatMap(({ file, wanted }) => (file.exists ? unregisterStep.of(wanted) : []))),

  // A server that waits for the restart can only be registered after it.
  async apply(decided, { transaction }) {
    const editor = new RegistryEditor()
    for (const { file, wanted } of decided) {
      if (!file.pending || wanted.as !== 'server') continue
      const folder = getFolderPath(wanted.bitness === 32 ? 'systemX86' : 'system')
      const command = `"${join(folder, 'regsvr32.exe')}" /s "${pathAsSeenBy(wanted.bitness, wanted.path)}"`
      editor.set({ key: RUN_ONCE, view: osBitness() }, basename(file.pending), storedValue(command))
    }
    await editor.applyTo(transaction)
  },

  async register(decided, { settings, transaction }) {
    for (const { file, wanted } of decided) {
      if (transaction.recall(fileItem.of({ path: file.target }))) transaction.remember(registrationItem.of(wanted))
      if (file.pending && wanted.as === 'server') continue
      await transaction.intend([registerStep.of(wanted)])
      await setRegistered(wanted, true, settings, file.pending).catch((error) =>
        ignore(error, settings, has(file.entry, 'noregerror')),
      )
    }
  },

  obsolete: goingWithFiles(registrationItem),

  uninstall: {
    choose(removal) {
      const { installed } = removal
      for (const { path } of installed.all(registrationItem))
        if (installed.file(path) && !examine(path))
          passOver(removal, path, 'it is missing, so it cannot be unregistered')
    },
    async release(removing) {
      const { installed, settings, transaction } = removing
      for (const item of installed.all(registrationItem).toReversed()) {
        if (!installed.file(item.path) || !examine(item.path)) continue
        await transaction.intend([unregisterStep.of(item)])
        await setRegistered(item, false, settings).catch((error) => passOverFailure(removing, item.path, error))
      }
    },
  },
}
