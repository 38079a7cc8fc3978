import { library } from './target'

export const PASSWORD = 'fuzz'

const OPTIONS = {
  password: PASSWORD,
  threads: 1,
  memoryLimit: 64 << 20,
  maxOutputSize: 16 << 20,
  maxKeyIterations: 1000,
}

/** Lists and decodes an archive. It writes nothing. */
export async function exerciseArchive(bytes: Buffer): Promise<string> {
  const archive = await library.openArchive(bytes, OPTIONS)
  try {
    const entries = await archive.entries()
    JSON.stringify(archive.setup, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))
    await archive.verify()
    const file = entries.findLast(({ type }) => type !== 'directory')
    if (file) await archive.read(file)
    return `${archive.format} ${[...new Set(entries.map(({ type }) => type))].join()} ${Math.min(entries.length, 20)}`
  } finally {
    await archive.close()
  }
}
