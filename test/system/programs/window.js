// Owns a hidden top-level window and prints the area of each WM_SETTINGCHANGE. With "hang", it never answers one.
const { writeSync } = require('node:fs')
const koffi = require('koffi')
const { api } = require('../../support/win32')

const WM_SETTINGCHANGE = 0x1a
const GWLP_WNDPROC = -4
const byDefault = api('user32', 'intptr DefWindowProcW(intptr, uint, intptr, void *)')
const Procedure = koffi.pointer(koffi.proto('intptr __stdcall Procedure(intptr, uint, intptr, void *)'))

const procedure = koffi.register((window, message, wParam, lParam) => {
  if (message !== WM_SETTINGCHANGE) return byDefault(window, message, wParam, lParam)
  writeSync(1, `${lParam && koffi.decode(lParam, 'char16', -1)}\n`)
  if (process.argv[2] === 'hang') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)
  return 0
}, Procedure)

const create = api(
  'user32',
  'intptr CreateWindowExW(uint, str16, str16, uint, int, int, int, int, intptr, intptr, intptr, void *)',
)
const window = create(0, 'STATIC', 'inno-native test', 0, 0, 0, 10, 10, 0, 0, 0, null)
if (!window) throw new Error('Cannot create a window')
const setter = process.arch === 'ia32' ? 'SetWindowLongW' : 'SetWindowLongPtrW'
api('user32', `intptr ${setter}(intptr, int, void *)`)(window, GWLP_WNDPROC, procedure)
writeSync(1, 'ready\n')

const message = Buffer.alloc(64)
while (api('user32', 'int GetMessageW(void *, intptr, uint, uint)')(message, 0, 0, 0) > 0) {
  api('user32', 'intptr DispatchMessageW(void *)')(message)
}
