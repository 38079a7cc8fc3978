// Inputs of other kinds and sizes, most of them made from the application.
import { createCipheriv } from 'node:crypto'
import { linkSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { capture } from '../../scripts/support/process'
import { app, appTar, packTar, packXz } from './app'
import { cached } from './cache'
import { sevenZip } from './tools'

/** A copy that takes no time and no space. */
function linkTree(from: string, to: string): void {
  mkdirSync(to, { recursive: true })
  for (const name of readdirSync(from)) {
    const copy = statSync(join(from, name)).isDirectory() ? linkTree : linkSync
    copy(join(from, name), join(to, name))
  }
}

/** The application without node.exe: JavaScript, declarations and JSON. */
export const textTarXz = (): string =>
  cached('text.tar.xz', (path, work) => {
    for (const name of ['typescript', 'date-fns']) linkTree(join(app(), name), join(work, 'text', name))
    packTar(join(work, 'text'), join(work, 'text.tar'), work)
    packXz(join(work, 'text.tar'), path)
  })

/** Data that was compressed before, as images and nested archives are. */
export const gzippedXz = (): string =>
  cached('app.tar.gz.xz', (path, work) => {
    writeFileSync(join(work, 'app.tar.gz'), gzipSync(readFileSync(appTar())))
    packXz(join(work, 'app.tar.gz'), path)
  })

/** A folder with one file, `noise.bin`: 256 MiB that nothing compresses, and the same on every machine. */
export const noise = (): string =>
  cached('noise', (path) => {
    const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16))
    mkdirSync(path)
    writeFileSync(join(path, 'noise.bin'), cipher.update(Buffer.alloc(256 << 20)))
  })

/** Ten copies of the application: 49,040 files, 1.2 GB. */
export const appTimesTen = (): string =>
  cached('app-x10', (path) => {
    for (let copy = 0; copy < 10; copy++) linkTree(app(), join(path, `copy${copy}`))
  })

/** One block with the dictionary of `xz -6`, but the quickest match finder, which packs 1.2 GB in about a minute. */
function packQuickly(tarPath: string, path: string): void {
  capture(sevenZip, ['a', '-txz', '-m0=LZMA2:d=8m:a=0:mf=hc4:mc=1', '-mcrc=8', '-mmt=1', '-ms=on', path, tarPath])
}

/** Packed as {@link appTimesTenTarXz} is, so that the two differ only in size. */
export const appQuickTarXz = (): string => cached('app.quick.tar.xz', (path) => packQuickly(appTar(), path))

export const appTimesTenTarXz = (): string =>
  cached('app-x10.tar.xz', (path, work) => {
    // A tar would store the copies as the links that they are. 7-Zip stores their bytes.
    capture(sevenZip, ['a', '-ttar', join(work, 'app-x10.tar'), '*'], { cwd: appTimesTen() })
    packQuickly(join(work, 'app-x10.tar'), path)
  })
