import { spawnSync } from 'node:child_process'
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { capture, findProgram, run, ScriptError } from './process'

const cmake = ['cmake', 'ninja-build']

/** Debian 12's packages for each job. */
const packagesFor = {
  host: [
    'g++',
    'make',
    'python3',
    'git',
    'xz-utils',
    'libarchive-tools',
    'unzip',
    'zip',
    'bzip2',
    'zstd',
    'nsis',
    'innoextract',
    'e2fsprogs',
    'mount',
  ],
  wine: ['wine', 'wine64', 'wine32:i386', 'xvfb', 'xauth'],
  lint: [...cmake, 'clang-format', 'clang-tidy'],
  sanitizers: [...cmake, 'g++'],
  fuzz: [...cmake, 'clang', 'libclang-rt-14-dev'],
  qemu: ['qemu-user', 'g++-aarch64-linux-gnu'],
  'win32-x64': [...cmake, 'g++-mingw-w64-x86-64-posix'],
  'win32-ia32': [...cmake, 'g++-mingw-w64-i686-posix'],
  'linux-x64': [...cmake, 'g++'],
  'linux-arm64': [...cmake, 'g++-aarch64-linux-gnu'],
}

export type Job = keyof typeof packagesFor

function isInstalled(name: string): boolean {
  return spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name], { encoding: 'utf8' }).stdout === 'installed'
}

/** Installs what the jobs need and the machine lacks. Without apt it does nothing: the tools must then be on PATH. */
export function installPackages(...jobs: Job[]): void {
  if (!findProgram('apt-get')) return
  const missing = [...new Set(jobs.flatMap((job) => packagesFor[job]))].filter((name) => !isInstalled(name))
  if (missing.length === 0) return
  const commands = [
    ...(missing.some((name) => name.endsWith(':i386')) ? [['dpkg', '--add-architecture', 'i386']] : []),
    ['apt-get', 'update', '-qq'],
    ['apt-get', 'install', '-qq', '-y', '--no-install-recommends', ...missing],
  ]
  if (process.getuid?.() !== 0) {
    const lines = commands.map((command) => `  sudo ${command.join(' ')}`)
    throw new ScriptError(`Some system packages are missing. Run this, and try again:\n${lines.join('\n')}`)
  }
  console.error(`Installing ${missing.join(' ')}`)
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  for (const [program, ...args] of commands) run(program!, args, { env, stdio: ['ignore', 'pipe', 'inherit'] })
}

/** The mirror that this machine's own apt uses. */
function debianMirror(): string {
  const list = (): string => capture('apt-get', ['indextargets', '--format', '$(REPO_URI)', 'Label: Debian']).trim()
  if (!list()) capture('apt-get', ['update'])
  const [mirror] = list().split('\n')
  if (!mirror) throw new ScriptError('This needs Debian, whose apt knows a mirror of its other releases')
  return mirror
}

/** Downloads packages of another Debian release, checked by apt, into an empty folder. The system is not touched. */
export function downloadPackages(folder: string, release: string, arch: string, names: string[]): string[] {
  console.error(`Fetching ${names.join(' ')} for ${arch} from Debian ${release}`)
  const state = join(folder, 'apt')
  mkdirSync(join(state, 'lists/partial'), { recursive: true })
  const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg'
  const source = `deb [arch=${arch} signed-by=${keyring}] ${debianMirror()} ${release} main\n`
  writeFileSync(join(state, 'sources.list'), source)
  const settings = [
    `Dir::Etc::SourceList=${state}/sources.list`,
    'Dir::Etc::SourceParts=-',
    `Dir::State::Lists=${state}/lists`,
    'Dir::State::Status=/dev/null',
    `Dir::Cache=${state}`,
    `APT::Architecture=${arch}`,
    `APT::Architectures=${arch}`,
    'Acquire::Languages=none',
  ].flatMap((setting) => ['-o', setting])
  capture('apt-get', [...settings, 'update'])
  capture('apt-get', [...settings, 'download', ...names], { cwd: folder })
  return readdirSync(folder).flatMap((name) => (name.endsWith('.deb') ? [join(folder, name)] : []))
}
