// Makes the calls that load system libraries, then prints the path of each library that it is given the name of.
const { join } = require('node:path')
const { createShortcut, getFolderPath, processesUsing } = require('../../..')
const { api } = require('../../support/win32')

function pathOf(name) {
  const library = api('kernel32', 'intptr GetModuleHandleW(str16)')(name)
  const path = Buffer.alloc(2048)
  const length = library && api('kernel32', 'uint GetModuleFileNameW(intptr, void *, uint)')(library, path, 1024)
  return path.toString('utf16le', 0, 2 * length)
}

async function main(folder, ...names) {
  process.chdir(folder)
  getFolderPath('programs')
  await processesUsing([__filename])
  await createShortcut(join(folder, 'App.lnk'), { target: process.execPath })
  console.log(JSON.stringify(names.map(pathOf)))
}

main(...process.argv.slice(2))
