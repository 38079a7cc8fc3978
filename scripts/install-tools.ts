// Installs, in one go, the Debian packages that .ci/run needs. Each script would also install its own.
import { installPackages } from './support/debian'
import { main } from './support/process'

main(() => installPackages('host', 'wine', 'win32-x64', 'lint', 'sanitizers', 'fuzz'))
