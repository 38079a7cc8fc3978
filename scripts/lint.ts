// Runs the linters, all or the named ones, with warnings as errors: npm run lint [-- --fix] [oxlint clang-tidy …]
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createLinter } from 'actionlint'
import { clangTidy } from './support/clang-tidy'
import { installPackages } from './support/debian'
import { filesUnder } from './support/files'
import { binOf, main, root, run, ScriptError } from './support/process'

/** GitHub's runners that are newer than the linter's list. */
const NEWER_RUNNERS = /^label "(windows-11-arm|macos-15-intel|ubuntu-24\.04-arm)" is unknown/

async function actionlint(): Promise<void> {
  const problems: string[] = []
  for (const file of filesUnder('.github/workflows')) {
    const results = (await createLinter())(readFileSync(join(root, file), 'utf8'), file)
    problems.push(
      ...results
        .filter(({ message }) => !NEWER_RUNNERS.test(message))
        .map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`),
    )
  }
  if (problems.length > 0) throw new ScriptError(problems.join('\n'))
}

const linters: Record<string, (fix: boolean) => unknown> = {
  oxlint: (fix) => run(process.execPath, [binOf('oxlint'), '--deny-warnings', ...(fix ? ['--fix'] : [])]),
  prettier: (fix) => run(process.execPath, [binOf('prettier'), '--log-level=warn', fix ? '--write' : '--check', '.']),
  actionlint,
  'clang-format': (fix) => {
    installPackages('lint')
    const files = filesUnder('native', 'fuzz', 'scripts').filter((file) => /\.(c|cc|h)$/.test(file))
    run('clang-format', [...(fix ? ['-i'] : ['--dry-run', '--Werror']), ...files])
  },
  'clang-tidy': clangTidy,
}

main(async (args) => {
  const named = args.filter((arg) => arg !== '--fix')
  let failures = 0
  for (const name of named.length > 0 ? named : Object.keys(linters)) {
    const linter = linters[name]
    if (!linter) throw new ScriptError(`The linters are ${Object.keys(linters).join(', ')}`)
    console.log(`== ${name}`)
    try {
      await linter(args.includes('--fix'))
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error
      console.error(error.message)
      failures++
    }
  }
  return Math.min(failures, 1)
})
