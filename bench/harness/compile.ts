import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { root } from '../../scripts/support/process'

export const outputFolder = join(root, 'build', 'bench')

/**
 * Turns the trials into plain JavaScript, so that no TypeScript loader adds to their time and memory. What they import
 * from lib/ comes from dist/, as it would for a user.
 */
export async function compileTrials(): Promise<void> {
  const trials = join(root, 'bench', 'trials')
  await build({
    entryPoints: [join(__dirname, 'child.ts'), ...readdirSync(trials).map((name) => join(trials, name))],
    outdir: outputFolder,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
    plugins: [
      {
        name: 'lib-to-dist',
        setup: (plugin) =>
          plugin.onResolve({ filter: /^\.\.\/\.\.\/lib(\/|$)/ }, ({ path }) => ({
            path: path.replace('lib', '../dist'),
            external: true,
          })),
      },
    ],
  })
}
