import { readdir } from 'node:fs/promises'
import { dirname, join, parse } from 'node:path'
import { ByteSource } from '../shared/byte-source'

export const stem = (path: string): string => parse(path).name

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT' && error.code !== 'ENAMETOOLONG') throw error
  return undefined
}

/** A listing only widens the search, so a folder that cannot be listed counts as empty. */
export const listSiblings = async ({ path }: ByteSource): Promise<string[]> =>
  path === undefined ? [] : readdir(dirname(path)).catch(() => [])

/** The first of these files in the source's folder. Case is ignored, as on Windows: a CD's names are often upper-case. */
export async function openSibling(source: ByteSource, names: string[]): Promise<ByteSource | undefined> {
  if (source.path === undefined) return undefined
  const folder = dirname(source.path)
  const open = (name: string) => ByteSource.ofFile(join(folder, name)).catch(unlessMissing)
  for (const name of names) {
    const exact = await open(name)
    if (exact) return exact
    const respelled = (await listSiblings(source)).find((other) => other.toLowerCase() === name.toLowerCase())
    if (respelled) return open(respelled)
  }
  return undefined
}
