// Under Wine 8 a socket does not connect if a keep-alive time is set before, as every `fetch` and undici do.
require('node:net').Socket.prototype.setKeepAlive = function () {
  return this
}
