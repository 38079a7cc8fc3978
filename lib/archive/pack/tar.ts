import type { Pacer } from '../../core/pace'
import { pieceOf, type Item, type Piece } from './item'
import { groupInTreeOrder } from './layout'
import type { Settings } from './options'
import type { Output, Part } from './output'
import { BLOCK_SIZE, headerPiece, paddingAfter } from './tar-header'

/** The entries' headers and contents, in whole blocks. The last of them are followed by the end marker. */
export async function tarPieces(items: readonly Item[], pacer: Pacer, areLast = true): Promise<Piece[]> {
  const pieces: Piece[] = []
  let padding = 0
  await pacer.each(items, (item) => {
    pieces.push(headerPiece(item, padding), item.content)
    padding = paddingAfter(item.content.size)
  })
  pieces.push(pieceOf(Buffer.alloc(padding + (areLast ? 2 * BLOCK_SIZE : 0))))
  return pieces
}

export async function writeTar(items: Item[], output: Output): Promise<void> {
  await output.store(await tarPieces(items, output.pacer))
}

export async function writeTarXz(items: Item[], output: Output, settings: Settings): Promise<void> {
  const groups = await output.pacer.finish(groupInTreeOrder(items, settings))
  if (groups.length === 0) groups.push({ filter: 'none', items: [] })
  const parts: Part[] = []
  for (const group of groups) {
    parts.push({ filter: group.filter, pieces: await tarPieces(group.items, output.pacer, group === groups.at(-1)) })
  }
  await output.encode({ method: 'xz', parts })
}
