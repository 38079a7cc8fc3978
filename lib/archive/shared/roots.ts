/**
 * Makes a folder of the root of a Windows path that is written with `/`. `C:/a` and `//?/C:/a` become `C$/a`, and
 * `//?/UNC/server/a` becomes `server/a`.
 */
export const withRootAsFolder = (path: string): string =>
  path.replace(/^\/*\?\/(UNC\/)?/i, '').replace(/^([a-z]):(?=\/|$)/i, '$1$$')
