// The test-only switch between tuned kernels and their portable twins. It is not part of the public API.
import { loadAddon } from './addon'

/** In the order of `CpuFeature` in native/core/cpu.h. */
const features = [
  'assembly',
  'clmul',
  'sha-ni',
  'aes-ni',
  'avx2',
  'avx512',
  'arm-sha',
  'arm-crc',
  'arm-pmull',
  'arm-sha512',
] as const

export type CpuFeature = (typeof features)[number]

/**
 * Lets work that starts from now on, anywhere in the process, use only these features: none forces the portable code,
 * and no argument allows all again. Returns the features that the machine has.
 */
export function restrictKernels(allowed: readonly CpuFeature[] = features): CpuFeature[] {
  const bits = allowed.reduce((sum, feature) => sum | (1 << features.indexOf(feature)), 0)
  const present = loadAddon<{ restrictCpuFeatures(bits: number): number }>().restrictCpuFeatures(bits)
  return features.filter((_, index) => present & (1 << index))
}
