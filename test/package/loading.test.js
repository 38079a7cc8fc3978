const assert = require('node:assert/strict')
const { copyFileSync, cpSync, mkdirSync, writeFileSync } = require('node:fs')
const { delimiter, dirname, join } = require('node:path')
const { pathToFileURL } = require('node:url')
const inno = require('../..')
const { useScratch } = require('../support/scratch')
const { isWine, skip } = require('../support/tools')
const { DIGEST, PRINT_DIGEST, node, outputOf, root, runAsUser } = require('./support')

const target = `${process.platform}-${process.arch}`
const addon = inno.getAddonPath()
const requireFrom = (folder) => `const inno = require(${JSON.stringify(folder)});`
const SET_PATH = `inno.setAddonPath(${JSON.stringify(addon)});`
const PRINT_FAILURE = `try { ${PRINT_DIGEST} } catch (error) { console.log(error.name, error.code, error.message) }`

describe('loading the addon', () => {
  const scratch = useScratch()

  function place(...names) {
    mkdirSync(dirname(scratch(...names)), { recursive: true })
    copyFileSync(addon, scratch(...names))
    return scratch(...names)
  }

  /** The package as it is installed, but with no addon. */
  function installBare() {
    for (const name of ['dist', 'package.json', 'node_modules/node-gyp-build']) {
      cpSync(join(root, name), scratch('package', name), { recursive: true, filter: (path) => !path.endsWith('.d.ts') })
    }
    return requireFrom(scratch('package'))
  }

  function renamedNode() {
    mkdirSync(scratch('Downloads'), { recursive: true })
    copyFileSync(process.execPath, scratch('Downloads/My Setup.exe'))
    return scratch('Downloads/My Setup.exe')
  }

  it('waits for the first call, as do the heavy modules', () => {
    const script = `
      process.dlopen = () => { throw new Error('loaded too early') }
      const before = new Set(process.moduleLoadList)
      ${requireFrom(root)}
      const builtIn = process.moduleLoadList.filter((name) => !before.has(name))
      console.log(JSON.stringify({ builtIn, files: Object.keys(require.cache) }))`
    writeFileSync(scratch('main.js'), script)
    const { builtIn, files } = JSON.parse(outputOf(node([scratch('main.js')])))
    assert.deepEqual(
      builtIn.filter((name) => / (crypto|child_process|zlib|worker_threads)$/.test(name)),
      [],
    )
    assert.deepEqual(
      files.filter((file) => file.includes('node_modules')),
      [],
    )
  })

  it('offers every export to a named import', async () => {
    const imported = await import(pathToFileURL(require.resolve('../..')))
    for (const [name, value] of Object.entries(inno)) assert.equal(imported[name], value, name)
  })

  it('finds its prebuild from a renamed executable, whatever lies in the working directory or on PATH', () => {
    const program = renamedNode()
    const prebuild = place('package/prebuilds', target, 'inno-native.node')
    for (const name of ['node.exe', 'libnode.dll', 'libwinpthread-1.dll', 'libstdc++-6.dll', 'inno_native.node']) {
      writeFileSync(scratch('Downloads', name), 'not a library')
    }
    place('Downloads/build/Release/inno_native.node')
    const script = `${installBare()} ${PRINT_DIGEST}; console.log(inno.getAddonPath())`
    const env = { PATH: scratch('Downloads') + delimiter + process.env.PATH }
    const printed = outputOf(runAsUser(program, ['-e', script], { cwd: scratch('Downloads'), env }))
    assert.deepEqual(printed.split(/\r?\n/), [DIGEST, prebuild])
  })

  it('names the platform and the remedy when it has none, and takes none from beside the executable', () => {
    const program = renamedNode()
    place('Downloads/prebuilds', target, 'inno-native.node')
    const printed = outputOf(runAsUser(program, ['-e', installBare() + PRINT_FAILURE], { cwd: scratch('Downloads') }))
    assert.match(printed, new RegExp(`^InnoNativeError ERR_UNSUPPORTED_PLATFORM .* on ${target}: .*npm rebuild`))
  })

  it('takes no prebuild made for another C library', function () {
    if (process.platform !== 'linux') skip(this, 'only Linux has two C libraries')
    place('package/prebuilds', target, 'inno-native.glibc.node')
    const script = installBare() + PRINT_FAILURE
    assert.equal(outputOf(node(['-e', script], { env: { LIBC: 'glibc' } })), DIGEST)
    assert.match(outputOf(node(['-e', script], { env: { LIBC: 'musl' } })), /no build for this platform or C library/)
  })

  it('reports a damaged file by name, and can then be given another', () => {
    writeFileSync(scratch('damaged.node'), 'not a library')
    const script = requireFrom(root) + PRINT_FAILURE + SET_PATH + PRINT_DIGEST
    const printed = outputOf(node(['-e', script], { env: { INNO_NATIVE_ADDON: scratch('damaged.node') } }))
    assert.match(printed, new RegExp(`ERR_UNSUPPORTED_PLATFORM .* on ${target}: .*damaged\\.node.*${DIGEST}$`, 's'))
  })

  it('refuses a path that depends on the working directory', () => {
    place('addon.node')
    const options = { cwd: scratch(), env: { INNO_NATIVE_ADDON: './addon.node' } }
    assert.match(outputOf(node(['-e', requireFrom(root) + PRINT_FAILURE], options)), /Set it to an absolute path/)
    const relative = ['addon.node', './addon.node', 'C:addon.node', '\\addon.node', '']
    for (const path of relative) assert.throws(() => inno.setAddonPath(path), { code: 'ERR_INVALID_ARG_VALUE' })
    assert.throws(() => inno.setAddonPath(1), { code: 'ERR_INVALID_ARG_TYPE' })
  })

  it('refuses a second addon once one is loaded', () => {
    assert.equal(inno.hash('md5', 'abc'), DIGEST)
    assert.throws(() => inno.setAddonPath(scratch('other.node')), { message: /already loaded/ })
  })

  it('works in several worker threads, which inherit the path', () => {
    writeFileSync(scratch('abc'), 'abc')
    const load = installBare()
    const work = `${load} inno.hashFile('md5', 'abc').then(console.log)`
    const start = `new (require('node:worker_threads').Worker)(${JSON.stringify(work)}, { eval: true });`
    const printed = outputOf(node(['-e', load + SET_PATH + start.repeat(3)], { cwd: scratch() }))
    assert.deepEqual(printed.split(/\r?\n/), [DIGEST, DIGEST, DIGEST])
  })

  describe('bundled by esbuild', () => {
    function bundle(context, contents, options) {
      if (isWine) skip(context, "esbuild is installed for the host; MySetup.exe's test covers a bundle on Windows")
      const outfile = scratch('app/bin', options?.format === 'esm' ? 'main.mjs' : 'main.js')
      const settings = { stdin: { contents, resolveDir: root }, bundle: true, platform: 'node', outfile, ...options }
      assert.deepEqual(require('esbuild').buildSync(settings).warnings, [])
      return outfile
    }

    it('loads the addon that it is told of', function () {
      const main = bundle(this, requireFrom('inno-native') + SET_PATH + PRINT_DIGEST, { minify: true })
      assert.equal(outputOf(node([main])), DIGEST)
    })

    it('does so as an ES module', function () {
      const js = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);"
      const main = bundle(this, `import * as inno from 'inno-native'; ${SET_PATH} ${PRINT_DIGEST}`, {
        format: 'esm',
        banner: { js },
      })
      assert.equal(outputOf(node([main])), DIGEST)
    })

    it('does not search the folders around the bundle', function () {
      for (const folder of ['.', 'app', 'app/bin']) place(folder, 'prebuilds', target, 'inno-native.node')
      const main = bundle(this, requireFrom('inno-native') + PRINT_FAILURE)
      assert.match(outputOf(node([main], { cwd: scratch() })), /the package is bundled.*setAddonPath/)
    })
  })
})
