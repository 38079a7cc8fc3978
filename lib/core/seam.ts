// Where tests inject faults and kills. It is not part of the public API.

/** While `onStep` is set, it is called before each single change to the machine, and batches are taken apart. */
export const seam: { onStep?: ((step: string) => void) | undefined } = {}
