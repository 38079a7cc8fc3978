// Builds what is out of date: npm run build [-- lib | native | win32-x64 | asan | …]
import { buildHostAddon, buildLibrary, buildVariant, type VariantName } from './support/build'
import { main } from './support/process'

main((parts) => {
  for (const part of parts.length > 0 ? parts : ['native', 'lib']) {
    if (part === 'lib') buildLibrary()
    else if (part === 'native') buildHostAddon()
    else buildVariant(part as VariantName)
  }
})
