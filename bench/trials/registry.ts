import { registry, type KeyTree } from '../../lib'
import type { Trial } from '../harness/types'

/** What the trials use of the `native-reg` package. */
interface NativeReg {
  HKCU: unknown
  Access: { READ: number }
  getValue(key: unknown, subkey: string, name: string): unknown
  openKey(key: unknown, subkey: string, access: number): unknown
  enumKeyNames(key: unknown): string[]
  enumValueNames(key: unknown): string[]
  queryValue(key: unknown, name: string): unknown
  closeKey(key: unknown): void
}

interface Tree {
  name: string
  values: { name: string; data: unknown }[]
  keys: Tree[]
}

export interface RegistryArguments {
  vendors: number
  /** The values of each product's key. */
  products: Record<string, string | string[] | number>[]
  /** The folder of `native-reg`. Without it, the trial measures us. */
  peer?: string
}

const SUBKEY = `Software\\inno-native-bench-${process.pid}`

/** Runs `work` while a scratch key holds the products, spread over the vendors. It gets the products' subkeys. */
async function withProducts<T>({ vendors, products }: RegistryArguments, work: (subkeys: string[]) => Promise<T>) {
  const subkeys = products.map(({ Name }, index) => `${SUBKEY}\\Vendor ${index % vendors}\\${Name}`)
  try {
    for (const [index, subkey] of subkeys.entries()) {
      for (const [name, data] of Object.entries(products[index]!)) registry.set(`HKCU\\${subkey}`, name, data)
    }
    return await work(subkeys)
  } finally {
    registry.deleteKey(`HKCU\\${SUBKEY}`, { recursive: true })
  }
}

/** Reads each product's name by its key's path. */
export const read: Trial<RegistryArguments> = (args, { timed }) => {
  const peer = args.peer === undefined ? undefined : (require(args.peer) as NativeReg)
  const get = (subkey: string): unknown =>
    peer ? peer.getValue(peer.HKCU, subkey, 'Name') : registry.get(`HKCU\\${subkey}`, 'Name')
  return withProducts(args, (subkeys) => timed(() => subkeys.map(get)))
}

function walkWith(peer: NativeReg, parent: unknown, name: string): Tree {
  const key = peer.openKey(parent, name, peer.Access.READ)
  const values = peer.enumValueNames(key).map((value) => ({ name: value, data: peer.queryValue(key, value) }))
  const keys = peer.enumKeyNames(key).map((child) => walkWith(peer, key, child))
  peer.closeKey(key)
  return { name, values, keys }
}

/** Reads the whole tree, and gives each product's values by its name. */
export const walk: Trial<RegistryArguments> = (args, { timed }) => {
  const peer = args.peer === undefined ? undefined : (require(args.peer) as NativeReg)
  const readTree = (): Tree | Promise<KeyTree | undefined> =>
    peer ? walkWith(peer, peer.HKCU, SUBKEY) : registry.readTree(`HKCU\\${SUBKEY}`)
  return withProducts(args, async () => {
    const tree: Tree | undefined = await timed<Tree | undefined>(readTree)
    const products = tree?.keys.flatMap((vendor) => vendor.keys) ?? []
    return Object.fromEntries(
      products.map(({ name, values }) => [name, Object.fromEntries(values.map((value) => [value.name, value.data]))]),
    )
  })
}
