import type { Coder } from '../shared/container'
import type { Folder, PackedStream, Step } from './folder'
import { Keys } from './keys'
import { kindOf } from './methods'
import type { Reading } from './reading'
import { START_HEADER_SIZE } from './start-header'
import type { Volumes } from './volumes'

/** Turns the folders of one archive into the pipeline's coders. */
export class Coders {
  private readonly keys = new Keys()

  constructor(private readonly volumes: Volumes) {}

  /** Every method is checked first, so that nobody is asked for a password that cannot help. */
  async of(folders: Folder[], reading: Reading): Promise<Coder[]> {
    const aesSteps: Step[] = []
    await reading.pacer.repeat(folders.length, (index) => {
      for (const step of folders[index]!.steps) if (kindOf(step, reading) === 'aes') aesSteps.push(step)
    })
    const unlocked = await this.keys.unlock(aesSteps, reading)
    const coderOf = (node: Step | PackedStream): Coder =>
      'method' in node
        ? {
            kind: kindOf(node, reading),
            inputs: node.inputs.map(coderOf),
            properties: unlocked.get(node) ?? node.properties,
            size: node.size,
          }
        : { kind: 'ranges', ranges: this.volumes.ranges(START_HEADER_SIZE + node.offset, node.length) }
    return reading.pacer.map(folders, ({ root }) => coderOf(root))
  }
}
