import { spawnSync } from 'node:child_process'
import { readdirSync, readlinkSync, symlinkSync, unlinkSync } from 'node:fs'
import { dirname, join, normalize } from 'node:path'
import { cached } from './cache'
import { downloadPackages } from './debian'
import { capture } from './process'

/** The Debian release whose C library the Linux prebuilds are linked against. */
const RELEASE = 'bullseye'

const machines = {
  x64: { debian: 'amd64', triple: 'x86_64-linux-gnu' },
  arm64: { debian: 'arm64', triple: 'aarch64-linux-gnu' },
}

export type LinuxArch = keyof typeof machines

/** Debian's links to libraries are absolute, and would lead out to the host's. */
function confineLinks(sysroot: string, folder: string): void {
  for (const item of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, item.name)
    if (item.isDirectory()) confineLinks(sysroot, path)
    if (!item.isSymbolicLink()) continue
    const target = readlinkSync(path)
    if (!target.startsWith('/')) continue
    unlinkSync(path)
    const depth = folder.slice(sysroot.length).split('/').length - 1
    symlinkSync('../'.repeat(depth) + target.slice(1), path)
  }
}

/** An old C library, with its headers and loader. */
export function oldSysroot(arch: LinuxArch): string {
  return cached(`sysroots/${RELEASE}-${arch}`, (path) => {
    const names = ['libc6', 'libc6-dev', 'linux-libc-dev', 'libstdc++6', 'libgcc-s1']
    for (const file of downloadPackages(dirname(path), RELEASE, machines[arch].debian, names)) {
      capture('dpkg-deb', ['--extract', file, path])
    }
    confineLinks(path, path)
  })
}

export const compilerFor = (arch: LinuxArch): string => `${machines[arch].triple}-g++`

/** The flags that keep the compiler's own C++ library but replace its C library with the old one. */
export function oldSysrootFlags(arch: LinuxArch): string[] {
  const sysroot = oldSysroot(arch)
  const { triple } = machines[arch]
  const { stderr } = spawnSync(compilerFor(arch), ['-E', '-v', '-xc++', '/dev/null'], { encoding: 'utf8' })
  const searched = (stderr.match(/^ \/\S+$/gm) ?? []).map((line) => normalize(line.trim()))
  const includes = searched.filter((folder) => /\/c\+\+\/|\/gcc(-cross)?\//.test(folder))
  includes.push(join(sysroot, 'usr/include', triple), join(sysroot, 'usr/include'))
  const libraries = [join(sysroot, 'usr/lib', triple), join(sysroot, 'lib', triple)]
  return [
    `--sysroot=${sysroot}`,
    '-nostdinc',
    ...includes.map((folder) => `-isystem${folder}`),
    ...libraries.flatMap((folder) => [`-B${folder}`, `-L${folder}`]),
  ]
}
