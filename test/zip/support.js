const { withArchive } = require('../support/inno')

const entriesOf = (source, options) => withArchive(source, options, (archive) => archive.entries())
const pathsOf = async (source, options) => (await entriesOf(source, options)).map(({ path }) => path)
const formatOf = (source) => withArchive(source, {}, (archive) => archive.format)
const verify = (source, options) => withArchive(source, options, (archive) => archive.verify())

/** The text of each file, by its path. */
const contentsOf = (source, options) =>
  withArchive(source, options, async (archive) => {
    const contents = {}
    for (const entry of await archive.entries()) {
      if (entry.type === 'file') contents[entry.path] = (await archive.read(entry)).toString('latin1')
    }
    return contents
  })

module.exports = { contentsOf, entriesOf, formatOf, pathsOf, verify, withArchive }
