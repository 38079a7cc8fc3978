// @ts-check
// The one list of native sources, read by binding.gyp and CMakeLists.txt: node native/sources.js <win32|posix>
// Folders named after the other platform are left out. CPU variants guard themselves with #if.
const { readdirSync } = require('node:fs')
const { join } = require('node:path')

const foreignFolder = process.argv[2] === 'win32' ? 'posix' : 'win32'

/** @type {(folder: string) => string[]} */
const sourcesIn = (folder) =>
  readdirSync(join(__dirname, '..', folder), { withFileTypes: true }).flatMap((item) => {
    const path = `${folder}/${item.name}`
    if (item.isDirectory()) return item.name === foreignFolder ? [] : sourcesIn(path)
    return item.name.endsWith('.cc') ? [path] : []
  })

console.log(sourcesIn('native').toSorted().join('\n'))
