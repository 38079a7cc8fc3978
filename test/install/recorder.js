// A program that notes how it was started. It is a few instructions of x64 code, and so starts far quicker than Node.
const fs = require('node:fs')
const { dwords } = require('../support/pe')
const { withHeaders } = require('./components')

const at = { entry: 0x200, imports: 0x300, slots: 0x330, names: 0x380, log: 0x480, record: 0x800 }
/** A STARTUPINFOW comes first. */
const record = { show: 64, workingDir: 0x80, commandLine: 0x300, size: 0x1000 }
const SHOW_NAMES = { 0: 'hidden', 1: 'normal', 3: 'maximized', 7: 'minimized', 10: 'normal' }

const hex = (number) => dwords(number).toString('hex')
/** An instruction that ends in the distance to an address. */
const relative = (opcode) => (address) => ({ opcode, address })
const [leaRcx, leaRdx] = ['488d0d', '488d15'].map(relative)

/** Each start appends a record to the file `log`. */
function buildRecorder(log, exitCode = 0) {
  const image = Buffer.alloc(at.record + record.size)
  let [freeName, freeSlot] = [at.names, at.slots]
  function name(text) {
    const start = freeName
    freeName += (image.write(text, start, 'latin1') + 2) & ~1
    return start
  }
  function call(functionName) {
    image.writeUInt32LE(name(`\0\0${functionName}`), freeSlot)
    freeSlot += 8
    return relative('ff15')(freeSlot - 8)
  }
  const program = [
    // sub rsp, 72
    ['4883ec48', leaRcx(at.record), call('GetStartupInfoW')],
    // mov ecx, 260
    [`b9${hex(260)}`, leaRdx(at.record + record.workingDir), call('GetCurrentDirectoryW')],
    // mov rdx, rax; mov r8d, 1536
    [call('GetCommandLineW'), '4889c2', `41b8${hex(1536)}`, leaRcx(at.record + record.commandLine), call('lstrcpynW')],
    // The arguments are FILE_APPEND_DATA, every kind of sharing, 0, OPEN_ALWAYS, 0 and 0.
    [leaRcx(at.log), `ba${hex(4)}`, `41b8${hex(7)}`, '4531c9', `c7442420${hex(4)}`, '488364242800', '488364243000'],
    [call('CreateFileW')],
    // mov rcx, rax; mov r8d, size; lea r9, [rsp + 56]; and qword [rsp + 32], 0
    ['4889c1', leaRdx(at.record), `41b8${hex(record.size)}`, '4c8d4c2438', '488364242000', call('WriteFile')],
    [`b9${hex(exitCode)}`, call('ExitProcess')],
  ]
  let end = at.entry
  for (const { opcode, address } of program.flat().map((each) => (each.opcode ? each : { opcode: each }))) {
    end += image.write(opcode, end, 'hex')
    if (address) end = image.writeInt32LE(address - (end + 4), end)
  }
  dwords(at.slots, 0, 0, name('kernel32.dll'), at.slots).copy(image, at.imports)
  image.write(log, at.log, 'utf16le')
  return withHeaders(image, at)
}

/** Gives `{ commandLine, workingDir, show }` for each start. */
function readRecords(log) {
  const bytes = fs.existsSync(log) ? fs.readFileSync(log) : Buffer.alloc(0)
  return Array.from({ length: bytes.length / record.size }, (_, index) => {
    const one = bytes.subarray(index * record.size, (index + 1) * record.size)
    const text = (start) => one.toString('utf16le', start).split('\0')[0]
    const show = SHOW_NAMES[one.readUInt16LE(record.show)]
    return { commandLine: text(record.commandLine), workingDir: text(record.workingDir), show }
  })
}

module.exports = { buildRecorder, readRecords }
