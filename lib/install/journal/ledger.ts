import { pathKey } from '../paths'
import type { FileItem, Item } from './records'

export type ItemOf<Kind extends Item['kind']> = Item & { kind: Kind }

/** An item replaces an earlier one of the same identity. */
function identityOf(item: Item): string {
  switch (item.kind) {
    case 'app':
    case 'home':
      return item.kind
    case 'file':
    case 'dir':
    case 'ini-file':
    case 'font':
      return `${item.kind} ${pathKey(item.path)}`
    case 'shared':
      return `shared ${item.view} ${pathKey(item.path)}`
    case 'registration':
      return `${item.as} ${pathKey(item.path)}`
    case 'delete':
      return `delete ${item.type} ${pathKey(item.path)}`
    case 'registry':
      return `${item.action} ${item.view} ${item.key}\0${item.name}`.toLowerCase()
    case 'ini':
      return `${item.action} ${pathKey(item.path)}\0${`${item.section}\0${item.name}`.toLowerCase()}`
    case 'path':
      return `path ${item.scope} ${item.directory.toLowerCase()}`
    case 'run':
      return `run ${item.id}`
  }
}

/** What is installed: the sum of the committed transactions' items, oldest first. */
export class Ledger {
  readonly #items = new Map<string, Item>()

  get size(): number {
    return this.#items.size
  }

  get app(): ItemOf<'app'> | undefined {
    return this.#items.get('app') as ItemOf<'app'> | undefined
  }

  /** The topmost folder that was made for the installation's own. */
  get home(): string | undefined {
    return (this.#items.get('home') as ItemOf<'home'> | undefined)?.path
  }

  /** The item with the identity of `like`. */
  find<T extends Item>(like: T): T | undefined {
    return this.#items.get(identityOf(like)) as T | undefined
  }

  file(path: string): FileItem | undefined {
    return this.find<FileItem>({ kind: 'file', path })
  }

  items(): Item[] {
    return [...this.#items.values()]
  }

  all<Kind extends Item['kind']>(kind: Kind): ItemOf<Kind>[] {
    return this.items().filter((item): item is ItemOf<Kind> => item.kind === kind)
  }

  add(item: Item): void {
    const identity = identityOf(item)
    this.#items.delete(identity)
    this.#items.set(identity, item)
  }

  /** False if there was no such item. */
  drop(item: Item): boolean {
    return this.#items.delete(identityOf(item))
  }

  clear(): void {
    this.#items.clear()
  }
}
