import type { Item, ItemKind } from './kinds'
import { appItem, fileItem, type FileItem, type Vocabulary } from './records'

/** What is installed: the sum of the committed transactions' items, oldest first. */
export class UninstallLog {
  readonly #items = new Map<string, Item>()

  constructor(
    readonly vocabulary: Vocabulary,
    items: Iterable<Item> = [],
  ) {
    for (const item of items) this.add(item)
  }

  kindOf(item: Item): ItemKind {
    return this.vocabulary.items.get(item.kind)!
  }

  /** What a report names the item by. */
  targetOf(item: Item): string {
    return this.kindOf(item).target?.(item) ?? item.kind
  }

  #identityOf(item: Item): string {
    return `${item.kind} ${this.kindOf(item).identity(item)}`
  }

  get size(): number {
    return this.#items.size
  }

  /** Without it, nothing is installed. */
  get app(): ReturnType<typeof appItem.of> | undefined {
    return this.only(appItem)
  }

  /** For a kind whose items all have the same, empty identity. */
  only<Fields>(kind: ItemKind<Fields>): (Fields & Item) | undefined {
    return this.#items.get(`${kind.name} `) as (Fields & Item) | undefined
  }

  /** The item with the identity of `like`. */
  find<T extends Item>(like: T): T | undefined {
    return this.#items.get(this.#identityOf(like)) as T | undefined
  }

  file(path: string): FileItem | undefined {
    return this.find<FileItem>({ kind: fileItem.name, path })
  }

  items(): Item[] {
    return [...this.#items.values()]
  }

  all<Fields>(kind: ItemKind<Fields>): (Fields & Item)[] {
    return this.items().filter((item): item is Fields & Item => item.kind === kind.name)
  }

  /** A copy, unless nothing is left out. */
  without(items: readonly Item[]): UninstallLog {
    if (items.length === 0) return this
    const copy = new UninstallLog(this.vocabulary, this.#items.values())
    for (const item of items) copy.drop(item)
    return copy
  }

  add(item: Item): void {
    const identity = this.#identityOf(item)
    this.#items.delete(identity)
    this.#items.set(identity, item)
  }

  drop(item: Item): void {
    this.#items.delete(this.#identityOf(item))
  }

  clear(): void {
    this.#items.clear()
  }
}
