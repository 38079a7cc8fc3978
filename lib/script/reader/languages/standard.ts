// Stands in for the language files that come with the compiler, where `includePaths` does not lead to them.
import { linesOf } from '../../source/files'
import type { Line, Place } from '../../source/line'

/** By the file's name: the language's own name, its identifier, its ANSI code page or 0, and its direction. */
const LANGUAGES = new Map(
  Object.entries<[name: string, id: number, codePage: number, rightToLeft?: true]>({
    default: ['English', 0x409, 0],
    arabic: ['العربية', 0x401, 0, true],
    armenian: ['Հայերեն', 0x42b, 0],
    brazilianportuguese: ['Português Brasileiro', 0x416, 1252],
    bulgarian: ['Български', 0x402, 1251],
    catalan: ['Català', 0x403, 1252],
    chinesesimplified: ['简体中文', 0x804, 936],
    chinesetraditional: ['繁體中文', 0x404, 950],
    corsican: ['Corsu', 0x483, 1252],
    czech: ['Čeština', 0x405, 1250],
    danish: ['Dansk', 0x406, 1252],
    dutch: ['Nederlands', 0x413, 1252],
    finnish: ['Suomi', 0x40b, 1252],
    french: ['Français', 0x40c, 1252],
    german: ['Deutsch', 0x407, 1252],
    greek: ['Ελληνικά', 0x408, 1253],
    hebrew: ['עברית', 0x40d, 1255, true],
    hungarian: ['Magyar', 0x40e, 1250],
    icelandic: ['Íslenska', 0x40f, 1252],
    italian: ['Italiano', 0x410, 1252],
    japanese: ['日本語', 0x411, 932],
    korean: ['한국어', 0x412, 949],
    lithuanian: ['Lietuvių', 0x427, 1257],
    norwegian: ['Norsk', 0x414, 1252],
    polish: ['Polski', 0x415, 1250],
    portuguese: ['Português (Portugal)', 0x816, 1252],
    russian: ['Русский', 0x419, 1251],
    slovak: ['Slovenčina', 0x41b, 1250],
    slovenian: ['Slovenski', 0x424, 1250],
    spanish: ['Español', 0xc0a, 1252],
    swedish: ['Svenska', 0x41d, 1252],
    tamil: ['தமிழ்', 0x449, 0],
    thai: ['ไทย', 0x41e, 874],
    turkish: ['Türkçe', 0x41f, 1254],
    ukrainian: ['Українська', 0x422, 1251],
  }),
)

/**
 * The wording is ours, but for NameAndVersion, ProgramOnTheWeb and UninstallProgram. Those become the names of
 * shortcuts and of the Installed apps entry, which must be the same as Setup's.
 */
const MESSAGES = `[CustomMessages]
NameAndVersion=%1 version %2
AdditionalIcons=More shortcuts:
CreateDesktopIcon=Put a shortcut on the &desktop
CreateQuickLaunchIcon=Put a shortcut on the &Quick Launch bar
ProgramOnTheWeb=%1 on the Web
UninstallProgram=Uninstall %1
LaunchProgram=Start %1
AssocFileExtension=&Open %2 files with %1
AssocingFileExtension=Making %1 the program for %2 files...
AutoStartProgramGroupDescription=When Windows starts:
AutoStartProgram=Start %1 with Windows
AddonHostProgramNotFound=%1 is not in that folder.%n%nGo on all the same?`

/** A language that we do not know keeps its file's name, and gets an identifier that no machine has. */
export function standardLanguageFile(file: string, { path, line }: Place): Line[] {
  const stem = file
    .split(/[:\\/]/)
    .at(-1)!
    .replace(/\.islu?$/i, '')
  const [name, id, codePage, rightToLeft = false] = LANGUAGES.get(stem.toLowerCase()) ?? [stem || 'English', 0, 0]
  const options = `LanguageName=${name}\nLanguageID=${id}\nLanguageCodePage=${codePage}\nRightToLeft=${rightToLeft}`
  return linesOf(`[LangOptions]\n${options}\n${MESSAGES}`, path).map(({ text }) => ({ path, line, text }))
}
