// Cuts a file into parts as GOG's installers do.
const { createHash } = require('node:crypto')
const { deflateSync } = require('node:zlib')

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex')

/** The parts as files for inno-writer.js. Each also gets `more`. */
function galaxyParts(name, content, partSize, more) {
  const whole = Buffer.from(content)
  const count = Math.max(1, Math.ceil(whole.length / partSize))
  return Array.from({ length: count }, (_, index) => {
    const part = whole.subarray(index * partSize, (index + 1) * partSize)
    const data = deflateSync(part)
    return {
      destination: `{tmp}\\${md5(data)}`,
      data,
      beforeInstall: index === 0 ? `before_install('${md5(whole)}', '${name.replaceAll("'", "''")}', ${count})` : '',
      afterInstall: `after_install('${md5(data)}', ${data.length}, ${part.length})`,
      ...more,
    }
  })
}

module.exports = { galaxyParts }
