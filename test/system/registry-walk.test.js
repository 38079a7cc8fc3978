const assert = require('node:assert/strict')
const { registry } = require('../..')
const { createRegistryLink, onlyOnWindows, useScratchKey, withKeyDenied } = require('../support/win32')

const KEY_QUERY_VALUE = 1

describe('walking the registry', () => {
  onlyOnWindows()
  const key = useScratchKey()
  const placesOf = (found) => found.map((value) => `${value.key.slice(key().length)}:${value.name}`).sort()

  beforeEach(() => {
    registry.set(key(), 'Title', 'Games')
    registry.set(key('a'), 'InstallDir', 'C:\\Games\\A')
    registry.set(key('a\\deep'), 'Tags', ['x', 'games'])
    registry.set(key('b'), 'InstallDirOld', 42)
    registry.set(key('b'), 'Blob', Buffer.from('games'))
  })

  describe('readTree', () => {
    it('gives keys and values as a tree', async () => {
      const deep = {
        key: key('a\\deep'),
        name: 'deep',
        values: [{ name: 'Tags', type: 'multisz', data: ['x', 'games'] }],
      }
      assert.deepEqual(await registry.readTree(`${key('a')}\\`), {
        key: key('a'),
        name: 'a',
        values: [{ name: 'InstallDir', type: 'string', data: 'C:\\Games\\A' }],
        keys: [{ ...deep, keys: [] }],
      })
      assert.equal(await registry.readTree(key('missing')), undefined)
    })

    it('stops at the depth', async () => {
      const shape = ({ keys }) => keys.map(shape)
      assert.deepEqual(shape(await registry.readTree(key(), { depth: 0 })), [])
      assert.deepEqual(shape(await registry.readTree(key(), { depth: 1 })), [[], []])
      assert.deepEqual(shape(await registry.readTree(key(), { depth: Infinity })), [[[]], []])
      await assert.rejects(registry.readTree(key(), { depth: -1 }), { code: 'ERR_OUT_OF_RANGE' })
    })

    it('agrees with single reads on a tree of many batches', async () => {
      for (let index = 0; index < 100; index++) {
        registry.set(key(`${index % 7}\\${index}`), `v${index}`, Buffer.alloc(index * 97, index))
      }
      const readSlowly = (path) => ({
        key: path,
        name: path.split('\\').at(-1),
        values: registry.values(path),
        keys: registry.keys(path).map((name) => readSlowly(`${path}\\${name}`)),
      })
      assert.deepEqual(await registry.readTree(key()), readSlowly(key()))
    })

    it('shows a link without following it, so a loop ends', async () => {
      createRegistryLink(key('b\\loop'), key())
      const [link] = (await registry.readTree(key('b'))).keys
      assert.deepEqual([link.keys, link.values.map(({ name, type }) => [name, type])], [[], [['SymbolicLinkValue', 6]]])
      assert.equal((await registry.readTree(key('b\\loop'))).keys.length, 2)
    })

    it('marks a subkey that it may not open, and goes on', () =>
      withKeyDenied(key('a'), KEY_QUERY_VALUE, async () => {
        const [a, b] = (await registry.readTree(key())).keys
        assert.deepEqual([a.error.code, a.error.path, a.error.osCode], ['EACCES', key('a'), 5])
        assert.deepEqual([b.values.length, b.error], [2, undefined])
        await assert.rejects(registry.readTree(key('a')), { code: 'EACCES', operation: 'registry.readTree' })
      }))

    it('can be aborted on its way', async () => {
      const controller = new AbortController()
      const reading = registry.readTree('HKLM\\Software', { signal: controller.signal })
      setImmediate(() => controller.abort())
      await assert.rejects(reading, { name: 'AbortError', code: 'ABORT_ERR' })
    })
  })

  describe('find', () => {
    it('matches a string whole, ignoring case', async () => {
      assert.deepEqual(await registry.find(key(), { name: 'installdir' }), [
        { key: key('a'), name: 'InstallDir', type: 'string', data: 'C:\\Games\\A' },
      ])
      assert.deepEqual(placesOf(await registry.find(key(), { data: 'GAMES' })), [':Title', '\\a\\deep:Tags'])
      assert.deepEqual(placesOf(await registry.find(key(), { data: '42' })), ['\\b:InstallDirOld'])
    })

    it('matches a RegExp anywhere, even a global one', async () => {
      assert.deepEqual(placesOf(await registry.find(key(), { name: /Dir/g })), ['\\a:InstallDir', '\\b:InstallDirOld'])
      assert.deepEqual(placesOf(await registry.find(key(), { name: /Dir/, data: /games/i })), ['\\a:InstallDir'])
      assert.deepEqual(placesOf(await registry.find(key(), { data: /games/i, depth: 0 })), [':Title'])
    })

    it('finds nothing in a missing key, and refuses other patterns', async () => {
      assert.deepEqual(await registry.find(key('missing')), [])
      await assert.rejects(registry.find(key(), { data: 42 }), { code: 'ERR_INVALID_ARG_TYPE' })
    })

    it('reports the keys that it could not search', () =>
      withKeyDenied(key('a'), KEY_QUERY_VALUE, async () => {
        const found = await registry.find(key(), { name: /Dir/ })
        assert.deepEqual(placesOf(found), ['\\b:InstallDirOld'])
        assert.deepEqual(
          found.unreadable.map(({ code, path }) => [code, path]),
          [['EACCES', key('a')]],
        )
      }))
  })
})
