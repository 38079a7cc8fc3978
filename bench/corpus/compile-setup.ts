// Compiles one Inno Setup script under Wine. It is a process of its own because inputs are made synchronously.
import { main } from '../../scripts/support/process'
import { withWine } from '../../scripts/wine/session'

/** Where 32-bit programs are emulated, the compiler needs many minutes for the corpus. */
const TIMEOUT_MS = 3_600_000

main(async ([iscc, ...args]) => {
  const { status } = await withWine({ addon: false }, (wine) =>
    wine.run(iscc!, args, { timeout: TIMEOUT_MS, echo: true }),
  )
  return status
})
