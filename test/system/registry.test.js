const assert = require('node:assert/strict')
const { once } = require('node:events')
const { readFileSync } = require('node:fs')
const { Worker } = require('node:worker_threads')
const fc = require('fast-check')
const { registry } = require('../..')
const { useScratch } = require('../support/scratch')
const win32 = require('../support/win32')
const { needElevation, needRealWindows, wide } = require('./support')

const KEY_QUERY_VALUE = 1
const KEY_SET_VALUE = 2
const KEY_ENUMERATE_SUB_KEYS = 8
const DELETE = 0x10000

describe('registry', () => {
  win32.onlyOnWindows()
  const key = win32.useScratchKey()
  const scratch = useScratch()

  describe('values', () => {
    it('infers each type, as reg.exe confirms', () => {
      registry.set(key(), '', 'default')
      registry.set(key(), 'text', 'ünï 漢字 😀')
      registry.set(key(), 'expand', '%TEMP%', { type: 'expandsz' })
      registry.set(key(), 'list', ['a', '', 'b'])
      registry.set(key(), 'dword', 0xffffffff)
      registry.set(key(), 'qword', 0xfedcba9876543211n)
      registry.set(key(), 'bytes', new Uint8Array([9, 1, 2, 9]).subarray(1, 3))
      registry.set(key(), 'none', Buffer.alloc(0), { type: 'none' })
      registry.set(key(), 'odd', Buffer.from([7]), { type: 0x1234 })
      win32.reg('export', key(), scratch('export.reg'))
      const lines = readFileSync(scratch('export.reg'), 'utf16le').split('\r\n')
      assert.deepEqual(lines.filter((line) => /^["@]/.test(line)).sort(), [
        '"bytes"=hex:01,02',
        '"dword"=dword:ffffffff',
        '"expand"=hex(2):25,00,54,00,45,00,4d,00,50,00,25,00,00,00',
        '"list"=hex(7):61,00,00,00,00,00,62,00,00,00,00,00',
        '"none"=hex(0):',
        '"odd"=hex(1234):07',
        '"qword"=hex(b):11,32,54,76,98,ba,dc,fe',
        '"text"="ünï 漢字 😀"',
        '@="default"',
      ])
    })

    it('reads what reg.exe wrote, unexpanded', () => {
      win32.reg('add', key(), '/ve', '/t', 'REG_EXPAND_SZ', '/d', '%TEMP%\\x', '/f')
      assert.equal(registry.get(key()), '%TEMP%\\x')
      assert.deepEqual(registry.getValue(key()), { type: 'expandsz', data: '%TEMP%\\x', raw: wide('%TEMP%\\x\0') })
    })

    const stored = [
      ['an unterminated string', 1, wide('abc'), 'string', 'abc'],
      ['a string of no bytes', 1, wide(''), 'string', ''],
      ['a string with an odd size', 1, Buffer.from('a\0b'), 'string', 'a'],
      ['a string with several terminators', 1, wide('a\0\0\0'), 'string', 'a'],
      ['a string with a NUL inside', 1, wide('a\0b\0'), 'string', 'a\0b'],
      ['lone surrogates', 1, wide('\udc00x\ud800\0'), 'string', '\udc00x\ud800'],
      ['empty items of a multi-string', 7, wide('\0a\0\0b\0\0\0'), 'multisz', ['', 'a', '', 'b', '']],
      ['an empty multi-string', 7, wide('\0'), 'multisz', []],
      ['an unterminated multi-string', 7, wide('a\0b'), 'multisz', ['a', 'b']],
      ['the largest qword', 11, Buffer.alloc(8, 0xff), 'qword', 2n ** 64n - 1n],
      ['a dword of the wrong size', 4, Buffer.from([1, 2]), 'dword', Buffer.from([1, 2])],
      ['a big-endian dword', 5, Buffer.from([0, 0, 0, 1]), 5, Buffer.from([0, 0, 0, 1])],
      ['a large value', 3, Buffer.alloc(300_000, 7), 'binary', Buffer.alloc(300_000, 7)],
    ]
    for (const [what, typeNumber, raw, type, data] of stored) {
      it(`reads and copies ${what} byte for byte`, () => {
        win32.writeRaw(key(), 'original', typeNumber, raw)
        assert.deepEqual(registry.getValue(key(), 'original'), { type, data, raw })
        assert.deepEqual(registry.values(key()), [{ name: 'original', type, data }])
        registry.set(key(), 'copy', raw, { type })
        assert.deepEqual(win32.readRaw(key(), 'copy'), { type: typeNumber, bytes: raw })
      })
    }

    it('gives back whatever was set', () => {
      const text = fc.array(fc.integer({ min: 1, max: 0xffff })).map((units) => String.fromCharCode(...units))
      const data = fc.oneof(
        text,
        fc.array(text),
        fc.nat(),
        fc.bigInt(0n, 2n ** 64n - 1n),
        fc.uint8Array().map(Buffer.from),
      )
      const roundTrip = fc.property(text, data, (name, value) => {
        registry.set(key(), name, value)
        assert.deepEqual(registry.get(key(), name), value)
      })
      fc.assert(roundTrip, { seed: 1, numRuns: 200 })
    })

    it('lists names of any length', () => {
      const name = 'n'.repeat(16383)
      const data = Buffer.alloc(50_000, 1)
      registry.set(key(), name, data)
      assert.deepEqual(registry.values(key()), [{ name, type: 'binary', data }])
    })

    it('reads whole values while another thread makes them grow and shrink', async () => {
      registry.set(key(), 'v', Buffer.alloc(1, 1))
      const writer = `
        const { parentPort, workerData: [library, key, stop] } = require('node:worker_threads')
        parentPort.postMessage('ready')
        for (let turn = 0; !Atomics.load(stop, 0); turn++) {
          const step = 1 + (turn % 8)
          require(library).registry.set(key, 'v', Buffer.alloc(step ** 6, step))
        }`
      const stop = new Int32Array(new SharedArrayBuffer(4))
      const worker = new Worker(writer, { eval: true, workerData: [require.resolve('../..'), key(), stop] })
      await once(worker, 'message')
      try {
        for (let changes = 0, last = 1; changes < 60;) {
          const data = changes % 2 ? registry.get(key(), 'v') : registry.values(key())[0].data
          assert.ok(data.equals(Buffer.alloc(data[0] ** 6, data[0])))
          if (data[0] !== last) changes++
          last = data[0]
        }
      } finally {
        Atomics.store(stop, 0, 1)
        await once(worker, 'exit')
      }
    })

    it('refuses data that does not fit, and creates nothing', () => {
      const misfits = [
        [
          'ERR_OUT_OF_RANGE',
          [-1],
          [2 ** 32],
          [1.5],
          [NaN],
          [-1n],
          [2n ** 64n],
          [2 ** 53, 'qword'],
          [2n ** 32n, 'dword'],
        ],
        [
          'ERR_INVALID_ARG_TYPE',
          [undefined],
          [null],
          [true],
          [{}],
          [[1]],
          ['1', 'dword'],
          [1, 'string'],
          ['a', 'binary'],
        ],
        ['ERR_INVALID_ARG_VALUE', [['a\0b']], ['a\0'], ['a', 'REG_SZ']],
      ]
      for (const [code, ...cases] of misfits) {
        for (const [data, type] of cases) assert.throws(() => registry.set(key(), 'v', data, { type }), { code })
      }
      assert.equal(registry.hasKey(key()), false)
    })

    it('deletes a value, and tells whether it was there', () => {
      assert.equal(registry.deleteValue(key(), 'v'), false)
      registry.set(key(), 'v', 1)
      assert.equal(registry.deleteValue(key(), 'V'), true)
      assert.equal(registry.deleteValue(key(), 'v'), false)
    })
  })

  describe('keys', () => {
    it('takes every root by its long and short name, in any case', () => {
      const subkeys = {
        'HKCR HKEY_CLASSES_ROOT': 'CLSID',
        'HKCU HKEY_CURRENT_USER': 'Environment',
        'HKLM HKEY_LOCAL_MACHINE': 'SOFTWARE',
        'HKU HKEY_USERS': '.DEFAULT',
        'HKCC HKEY_CURRENT_CONFIG': 'System',
      }
      for (const [names, subkey] of Object.entries(subkeys)) {
        for (const root of [...names.split(' '), ...names.toLowerCase().split(' ')]) {
          assert.ok(registry.hasKey(`${root}\\${subkey}\\`), root)
          assert.ok(
            registry.keys(root).some((name) => name.toUpperCase() === subkey.toUpperCase()),
            root,
          )
        }
      }
      assert.equal(registry.get('HKEY_PERFORMANCE_DATA', '2').toString('utf16le', 0, 8), 'PERF')
    })

    it('refuses an unknown root, a NUL, an overlong name and a wrong view', () => {
      const code = 'ERR_INVALID_ARG_VALUE'
      for (const bad of ['', 'Software', '\\HKCU', 'HKCU/Software', key('a\0b'), key('n'.repeat(256))]) {
        assert.throws(() => registry.createKey(bad), { code })
      }
      assert.throws(() => registry.set(key(), 'a\0b', 1), { code })
      assert.throws(() => registry.get(key(), 'a\0b'), { code })
      assert.throws(() => registry.createKey(key(), { view: 16 }), { code })
      assert.equal(registry.hasKey(key()), false)
    })

    it('keeps slashes, dots and spaces as part of a name', () => {
      const names = [' a ', '..', 'n'.repeat(255), 'text/plain']
      for (const name of names) registry.createKey(key(name))
      assert.deepEqual(registry.keys(key()).sort(), names)
    })

    it('gives undefined for what is missing', () => {
      assert.deepEqual([registry.keys(key()), registry.values(key()), registry.get(key())], Array(3).fill(undefined))
      registry.createKey(key())
      assert.deepEqual([registry.keys(key()), registry.values(key()), registry.getValue(key())], [[], [], undefined])
    })

    it('tells denied from missing', async () => {
      registry.set(key(), 'v', 1)
      await win32.withKeyDenied(key(), KEY_QUERY_VALUE | KEY_SET_VALUE | KEY_ENUMERATE_SUB_KEYS, () => {
        const calls = {
          get: ['v'],
          getValue: ['v'],
          set: ['v', 2],
          deleteValue: ['v'],
          hasKey: [],
          keys: [],
          values: [],
        }
        for (const [name, args] of Object.entries(calls)) {
          const denied = {
            name: 'InnoNativeError',
            code: 'EACCES',
            osCode: 5,
            path: key(),
            operation: `registry.${name}`,
          }
          assert.throws(() => registry[name](key(), ...args), denied)
        }
      })
      assert.equal(registry.get(key(), 'v'), 1)
    })
  })

  describe('views', () => {
    before(function () {
      needElevation(this)
    })
    const machineKey = win32.useScratchKey('HKLM\\Software')

    it("keeps the two apart, and uses the OS's own by default", async () => {
      registry.set(machineKey('sub'), 'v', 'thirty-two', { view: 32 })
      assert.equal(registry.hasKey(machineKey()), false)
      registry.set(machineKey('sub'), 'v', 'sixty-four')
      assert.match(win32.reg('query', machineKey('sub'), '/reg:32'), /thirty-two/)
      assert.match(win32.reg('query', machineKey('sub'), '/reg:64'), /sixty-four/)
      assert.equal(registry.get(machineKey('sub'), 'v', { view: 64 }), 'sixty-four')
      assert.equal((await registry.find(machineKey(), { view: 32 }))[0].data, 'thirty-two')

      assert.equal(registry.deleteKey(machineKey(), { recursive: true, view: 32 }), true)
      assert.equal(registry.hasKey(machineKey(), { view: 32 }), false)
      assert.equal(registry.get(machineKey('sub'), 'v'), 'sixty-four')
    })
  })

  describe('deleteKey', () => {
    it('deletes subkeys only when asked to', () => {
      for (const name of ['a\\b\\c', 'a\\d', 'e']) registry.set(key(name), 'v', 1)
      assert.throws(() => registry.deleteKey(key('a')), { code: 'ENOTEMPTY', path: key('a') })
      assert.equal(registry.deleteKey(key('a\\d')), true)
      assert.equal(registry.deleteKey(key('a'), { recursive: true }), true)
      assert.equal(registry.deleteKey(key('a'), { recursive: true }), false)
      assert.deepEqual(registry.keys(key()), ['e'])
    })

    it('refuses a root and an empty subkey', () => {
      registry.createKey(key('Vendor\\App'))
      // Should the guard fail, only the scratch key is at stake.
      win32.redirectRoot('HKCU', key())
      try {
        for (const bad of ['HKCU', 'HKCU\\', 'hkey_current_user\\\\', 'HKCU\\Vendor\\', 'HKCU\\\\Vendor']) {
          assert.throws(() => registry.deleteKey(bad, { recursive: true }), { code: 'ERR_INVALID_ARG_VALUE' })
        }
      } finally {
        win32.redirectRoot('HKCU')
      }
      assert.ok(registry.hasKey(key('Vendor\\App')))
    })

    it('deletes a link, never what it points to', () => {
      registry.set(key('target\\child'), 'v', 'kept')
      registry.createKey(key('tree'))
      for (const link of ['tree\\link', 'link', 'other link']) win32.createRegistryLink(key(link), key('target'))
      assert.equal(registry.get(key('tree\\link\\child'), 'v'), 'kept')
      registry.deleteKey(key('tree'), { recursive: true })
      registry.deleteKey(key('link'), { recursive: true })
      registry.deleteKey(key('other link'))
      assert.deepEqual(registry.keys(key()), ['target'])
      assert.equal(registry.get(key('target\\child'), 'v'), 'kept')
    })

    it('names the key that it may not delete', async () => {
      await win32.withKeyDenied(key('a\\b'), DELETE, () => {
        assert.throws(() => registry.deleteKey(key(), { recursive: true }), { code: 'EACCES', path: key('a\\b') })
      })
    })

    it('deletes through the merged view of HKCR', function () {
      needRealWindows(this, "Wine does not merge the user's classes into HKCR")
      const name = `inno-native-test-${process.pid}`
      registry.createKey(`HKCU\\Software\\Classes\\${name}\\shell`)
      assert.equal(registry.deleteKey(`HKCR\\${name}`, { recursive: true }), true)
      assert.equal(registry.hasKey(`HKCU\\Software\\Classes\\${name}`), false)
    })
  })
})
