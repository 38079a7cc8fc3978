import { app, appTar, appTarXz } from '../corpus/app'
import { appTimesTen, appTimesTenTarXz } from '../corpus/variants'
import { archiveTrial, decodesTo } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import type { Contest, Row } from '../harness/types'

const DICTIONARY_MIB = 8
const memory = { measure: 'memory', target: { atMost: DICTIONARY_MIB + 64 } } as const
const stall = { measure: 'stall', target: { atMost: 20 } } as const

const extracting = (path: string, original: string): Contest => ({
  ours: archiveTrial('extractAll', { path }, { check: sameTreeAs(original) }),
})

const streaming = (): Contest => ({
  ours: archiveTrial('stream', { path: appTarXz() }, { check: decodesTo(appTar()) }),
})

export const rows: Row[] = [
  {
    id: 'memory/extract',
    title: 'Memory over bare Node: extract `app.tar.xz`',
    ...memory,
    prepare: () => extracting(appTarXz(), app()),
  },
  {
    id: 'memory/ten-times',
    title: 'Memory over bare Node: extract ten times as much',
    ...memory,
    prepare: () => extracting(appTimesTenTarXz(), appTimesTen()),
  },
  { id: 'memory/stream', title: 'Memory over bare Node: `createDecompressStream`', ...memory, prepare: streaming },
  {
    id: 'stall/extract',
    title: 'Longest stall of the event loop: extract `app.tar.xz`',
    ...stall,
    prepare: () => extracting(appTarXz(), app()),
  },
  {
    id: 'stall/stream',
    title: 'Longest stall of the event loop: `createDecompressStream`',
    ...stall,
    prepare: streaming,
  },
]
