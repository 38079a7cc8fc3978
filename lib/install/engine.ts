// The build joins this module and all that it imports from lib/install into one file, which loads in half the time.
export { planFromNiminst } from './convert/niminst'
export { findInstallation, readInstallation, verifyInstallation } from './inspect'
export { install, uninstall } from './with-rights'
export { planFromScript, planFromSetup } from './plan-from'
export { recover } from './recover'
/** @internal */
export { sections } from './sections/table'
