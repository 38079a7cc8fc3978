const assert = require('node:assert/strict')
const { copyFileSync } = require('node:fs')
const { join } = require('node:path')
const { useScratch } = require('../support/scratch')
const { onlyOnWindows } = require('../support/win32')
const { needElevation, usePrograms } = require('./support')

describe('system libraries', () => {
  onlyOnWindows()
  const start = usePrograms()
  const scratch = useScratch()

  it('come from System32, not from beside the executable or the working directory', async function () {
    needElevation(this)
    const names = ['rstrtmgr.dll', 'propsys.dll', 'mpr.dll']
    for (const name of names) copyFileSync(join(process.env.SystemRoot, 'System32', name), scratch(name))
    copyFileSync(process.execPath, scratch('Setup.exe'))
    const program = start('list-libraries', [scratch(), ...names], scratch('Setup.exe'))
    for (const path of JSON.parse(await program.nextLine())) assert.match(path, /\\(system32|syswow64)\\\w+\.dll$/i)
    assert.equal(await program.exited, 0)
  })
})
