// Taking over what the real Inno Setup installed. docs/taking-over.md describes it.
export { adoptSetup, type Adoption } from './adopt'
export { findSetups, setupIn, type SetupInstallation } from './find'
