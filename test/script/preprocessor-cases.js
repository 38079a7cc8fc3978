// Scripts of our own, and the lines that they give. Under Windows the same tables are put to the real compiler.
const { buildVersionedPe } = require('../support/pe')

const r = String.raw

const FILES = {
  'inc/a.iss': '#define private Own "a"\n#define FromA __FILE__ + Str(__LINE__)\n#include "b.iss"\n#include ".\\b.iss"',
  'inc/b.iss': 'b {#defined Own}{#defined Hidden}{#defined Shared}',
  'lib/far.iss': 'far',
  'tree/b.txt': 'one\r\n\r\nthree\nfour',
  'tree/A.txt': 'abc',
  'tree/_c.dat': '',
  'tree/sub/d.txt': '',
  'marked.txt': '\ufeffé\r\n',
  'app.ini': '[Main]\r\nName = "Big App"\r\nEmpty=\r\n',
  'app.exe': buildVersionedPe({
    fileVersion: '40000.2.3.4',
    translation: '040904b0',
    tables: {
      '040704b0': { CompanyName: 'Firma' },
      '040904b0': { CompanyName: 'Company', ProductVersion: '1.2-beta', FileVersion: 'one' },
    },
  }),
}

/** Each line is an expression, ` => ` and what it emits. */
const EXPRESSIONS = r`
1 + 2 * 3 - 4 / 2 % 3 => 5
1 | 2 ^ 3 & 4 << 1 == 8 => 3
-7 / 2 + -7 % 2 * 10 => -13
MaxInt + 1 == MinInt => 1
0xFFFFFFFFFFFFFFFF + 010UL => 9
-1 >> 60 => 15
1 << 65 => 2
~5 + !5 + !0 => -5
5 || 1 / 0 => 5
0 || 5 => 1
NULL && 1 / 0 => 
"a" && "b" => 0
"" ? 1 : "x" ? 2 : 3 => 2
"abc" == "ABC" && "a" < "_" && "é" != "É" => 1
NULL + "a" + Str(NULL + 1) + Str(NULL + NULL) => a10
"say ""hi"" \n" + 'it''s' => say "hi" \nit's
1 /* one */ + 2 ; anything $ " => 3
"unclosed => unclosed
Int("0x10") + Int("$10") + Int(" -3") + Int("") + Int(NULL) => 29
Int("1.5", 7) + Int("4294967296", 1) + Int("0xFFFFFFFF") => 7
Str(TypeOf Len) + Str(TypeOf(Min)) + Str(TypeOf(Nothing)) + Str(TypeOf2("")) + Str(TypeOf(UNICODE)) => 54031
Copy("abcdef", 2, 3) + Copy("abc", -5, 2) + Copy("abc", 3) + Copy("abc", 9) => bcdabc
Str(Pos("b", "abcb")) + Str(RPos("b", "abcb")) + Str(Pos("", "a")) + Str(RPos("", "a")) => 2402
UpperCase("straße é") + LowerCase(" ÉA") => STRAßE é Éa
StringChange("a.b.c", ".", "$&") + StringChange("x", "", "y") => a$&b$&cx
AddQuotes(" a b ") + AddQuotes("c") + Trim(Tab + "d ") => "a b"cd
Str(YesNo("TRUE")) + Str(YesNo("0")) + Str(SameText("a", "A")) + Str(SameStr("a", "A")) => 1011
Power(2, 10) + Power(3) + Min(1, 2) + Max(B = 5, A = 4) => 1039
ExtractFilePath("c:\a\b.txt") + "|" + ExtractFileDir("c:\b") + "|" + ExtractFileName("x/y\z/w") => c:\a|c:\|z/w
ExtractFileExt("a.b.c") + ChangeFileExt("a.b", "x") + RemoveFileExt("d.e") => ca.xd
AddBackslash("a") + AddBackslash("b\") + RemoveBackslash("c\") + RemoveBackslash("d:\") => a\b\cd:\
DecodeVer(Ver) + " " + DecodeVer(EncodeVer(1, 2, 3, 4), 4) + " " + DecodeVer(PREPROCVER, 4) => 6.4.1 1.2.3.4 6.4.1
VersionToStr(StrToVersion("1.2.3.4")) + " " + VersionToStr(StrToVersion("1.2.3")) => 1.2.3.4 1.2.0.3
ComparePackedVersion(PackVersionComponents(40000, 0, 0, 0), PackVersionNumbers(1, 2)) => 1
GetVersionNumbersString("app.exe") + GetFileVersion("none.exe") + GetFileVersion("app.ini") => 40000.2.3.4
GetFileCompany("app.exe") + GetFileProductVersion("app.exe") + GetFileCopyright("app.exe") => Company1.2-beta
GetStringFileInfo("app.exe", COMPANY_NAME, 0x04B00407) + GetStringFileInfo("app.exe", "fileversion") => Firmaone
Str(FileExists("TREE\a.TXT")) + Str(FileExists("tree")) + Str(DirExists(SourcePath + "\tree\sub\..")) => 101
Str(FileSize("tree\A.txt")) + Str(FileSize("none")) + Str(FileOpen("none")) + Str(FindFirst("none\*", 0)) => 3-100
FileExists(AddBackslash(ExtractFileDir(SourcePath + "tree")) + "app.ini") => 1
ReadIni(SourcePath + "app.ini", "main", "NAME") + ReadIni(SourcePath + "app.ini", "Main", "None", "!") => Big App!
ReadIni(SourcePath + "app.ini", "Main", "Empty", "!") => 
FileRead(FileOpen("marked.txt")) => ï»¿Ã©
GetMD5OfFile("tree\A.txt") => 900150983cd24fb0d6963f7d28e17f72
GetSHA1OfString("abc") => a9993e364706816aba3e25717850c26c9cd0d89d
GetSHA256OfFile("tree\A.txt") == GetSHA256OfString("abc") => 1
GetMD5OfUnicodeString("abc") + GetMD5OfString("é") => ce1473cf80c6b3fda8e3dfc006adc3153406877694691ddd1dfb0aca54681407
GetFileDateTimeString("dated.txt", "yyyy/mm/dd hh:mm:ss", "-", ".") => 2021-03-07 14.05.06
GetFileDateTimeString("dated.txt", "d ddd dddd m mmm mmmm yy 'at' h:nn am/pm", "", "") => 7 Sun Sunday 3 Mar March 21 at 2:05 pm
GetFileDateTimeString("dated.txt", "ddddd|dddddd|t|tt|c|zzz", "", "") => 3/7/2021|Sunday, March 7, 2021|2:05 PM|2:05:06 PM|3/7/2021 2:05:06 PM|000
Str(DateTimeToDate(FileGetDateTime("dated.txt"))) + " " + Str(DateTimeToTime(FileGetDateTime("dated.txt"))) => 737856 50706000
Len(GetDateTimeString("yyyymmdd", "", "")) + (DateTimeToDate(Now) > 737856) => 9
GetEnv("inno_native_Sample") + GetEnv("constructor") => sample
ReadReg(HKCU, "Software\inno-native-none", "x", 5) => 5
Str(__COUNTER__) + Str(__COUNTER__) + __FILE__ + Str(defined ISPPCC_INVOKED) + Str(defined __POPT_P__) => 0111
`
  .split('\n')
  .slice(1, -1)
  .map((line) => line.split(' => '))

/** A name, a script, and its lines joined by `|`. They do not disturb each other when they follow in one file. */
const SCRIPTS = [
  ['variables', '#define A 1\n#define B = A + 1\n#define C\n#undef A\n{#B}{#C}{#defined A} {#emit b++}{#B}', '20 23'],
  ['assignments', '#define N 2\n{#N + (N = 5)} {#N <<= 2, N -= 1, --N} {#(N ? N : 0) = 7}{#N}', '10 18 77'],
  [
    'names that objects have',
    '#define __proto__ 1\n#define constructor(toString) toString + __proto__\n{#constructor(1)}{#defined valueOf}',
    '20',
  ],
  [
    'macros',
    r`#define Join(str A, B = "b", int C = 3) A + B + Str(C)
#define Swap(*A, *B) Local[0] = A, A = B, B = Local
#define Fact(int N) N < 2 ? 1 : N * Fact(N - 1)
#define Tight(X)=X + 1
#define Unused(X) not ( parsed
#define P 1
#define Q 2
{#Join("a")} {#Join("a", , 4)} {#Join(C = 5, A = "z")} {#Swap(P, Q)}{#P}{#Q} {#Fact(20)} {#Tight(1)}`,
    'ab3 ab4 zb5 121 2432902008176640000 2',
  ],
  [
    'arrays and references',
    r`#dim List[3] {"a", "b"}
#define List[2] "c"
#redim List[4]
#expr List[3] = List["0"] + "!"
#define Each(array Items, func F, int I = 0) I < 4 ? F(Items[I]) + Each(@Items, @F, I + 1) : ""
{#Each(@List, @UpperCase)} {#DimOf(List)} {#TypeOf(List)}`,
    'ABCA! 4 6',
  ],
  [
    'built-in macros that change variables',
    r`#define S "abcdef"
#define V1
#define V2
#define V3
#define V4
{#Delete(S, 2, 2)} {#Insert(S, 2, "-")} {#S} {#ParseVersion("app.exe", V1, V2, V3, V4)} {#V1} {#V4}
{#GetVersionNumbers("app.exe", V1, V2)} {#V1} {#V2} {#GetPackedVersion("app.exe", V3)} {#V3 < 0}
{#GetVersionComponents("none", V1, V2, V3, V4)}{#V4}`,
    'adef a-def a-def 40000.2.3.4 40000 4|40000.2.3.4 2621440002 196612 40000.2.3.4 1|4',
  ],
  [
    'conditions',
    r`#if 0
#nonsense
#if Undefined
no
#else
no
#endif
#elif ""
no
#elif "x"
yes
#elif Undefined
#else // anything
no
#endif /* anything
#ifndef Len
no
#endif
#ifexist "tree\a.txt"
exists
#endif
#ifnexist "tree"
folder
#endif
a{#if 0}b{#Undefined}{#elif 1}c{#else}d{#endif}e{#ifdef UNICODE}f{#endif}`,
    'yes|exists|folder|acef',
  ],
  [
    'aliases',
    '#:Short 1\n#?Short\n#="one"\n#^\n#.\n#!Short++\n#echo Short\n{#=Short}{#%INNO_NATIVE_SAMPLE}',
    'one|2|2sample',
  ],
  [
    'comments and blank lines',
    '; kept {#Undefined}\n  // dropped {#Undefined}\n\n \n[Code]\n  x := 1; // {#1 + 1}\n#emit ""\n#emit "a" + NewLine + NewLine + "b"',
    '; kept {#Undefined}|[Code]|  x := 1; // 2||a|b',
  ],
  ['blank lines on request', '#pragma option -e+\n\n \n#pragma option -e-\n\nend', '| |end'],
  [
    'spanned lines',
    '  one \\\n   two \\\n three\ndir\\\n#define Long 1 + \\\n 2\n#pragma spansymbol "_"\n{#Long} _\nx \\\n#pragma spansymbol "\\"',
    'one two three|dir\\|3 x \\',
  ],
  [
    'pragmas',
    r`#pragma parseroption -p- -u+
#define Escaped(X) "\x41\101\t\"" "\\" + X
#emit Undefined + "u"
#pragma parseroption -p+ -u- -m+
{#Escaped("\n")} {#0 * (1 / 0)}
#pragma parseroption -m-
#pragma inlinestart "<%"
#pragma inlineend "%>"
{#1} <%1 + 1%>
#pragma inlinestart "{#"
#pragma inlineend "}"
#pragma message Undefined
#pragma warning "w"
#pragma verboselevel 0
#pragma unknown`,
    'u|AA\t"\\\\n 0|{#1} 2',
  ],
  [
    'includes',
    r`#define private Hidden
#define protected Shared
#include "INC\" + "a.iss"
{#FromA} {#defined Own}
#pragma include __INCLUDE__ + ";" + SourcePath + "lib"
#include <far.iss> ; why
#include "ISPPBuiltins.iss"`,
    'b 001|b 001|a.iss2 0|far',
  ],
  [
    'reading a file',
    r`#define Handle FileOpen("tree\b.txt")
#define Text ""
#for {0; !FileEof(Handle); 0} Text += FileRead(Handle) + ","
#expr FileReset(Handle), Text += FileRead(Handle), FileClose(Handle)
{#Text}`,
    'one,,three,four,one',
  ],
  [
    'subs and loops',
    r`#define I
#sub Show
  #define Inner I * 2
  #if I != 1
{#Inner}{#Local[0]}
  #endif
#endsub
#for {I = 0; I < 3; I++} Show("!")
{#defined Inner}
#define public`,
    '0!|4!|0',
  ],
  [
    'a walk through folders',
    r`#sub Found
{#Path}
#endsub
#define Visit(Folder, Name) Name == "." || Name == ".." ? 0 : \
  DirExists((Local[0] = Folder + "\" + Name)) ? Walk(Local[0]) : Found(Path = Local[0])
#define Rest(Folder, Search) Visit(Folder, FindGetFileName(Search)), FindNext(Search) ? Rest(Folder, Search) : FindClose(Search)
#define Walk(Folder) Rest(Folder, FindFirst(Folder + "\*", faAnyFile))
#expr Walk("tree")
#define public
{#FindGetFileName(FindFirst("tree\*.DAT", 0))} {#FindFirst("tree\s*", 0)}`,
    r`tree\A.txt|tree\b.txt|tree\sub\d.txt|tree\_c.dat|_c.dat 0`,
  ],
  [
    'the lines so far',
    r`[Setup]
AppName = Old
[Files]
; comment
first
[Icons]
#expr SetSetupSetting("appname", "New"), SetSetupSetting("Flag", "yes")
#insert FindSectionEnd("Files")
second
#append
{#SetupSetting("APPNAME")} {#IsDirSet("Flag")} {#EntryCount("files")} {#Find(0, "ECON", FIND_CONTAINS) - FindSection}`,
    '[Setup]|Flag=yes|appname=New|[Files]|; comment|first|second|[Icons]|New 1 2 2',
  ],
]

/** Scripts that the compiler refuses too. The mistake is in the last line, unless a line is given. */
const MISTAKES = [
  ['#emit Nothing', /'Nothing' is not defined/],
  ['#if defined(Nothing) && Nothing\n#endif', /'Nothing' is not defined/, 1],
  ['#emit Replicate("a", 3)', /'Replicate' is not defined/],
  ['#nonsense', /not a directive/],
  ['#if(1)', /not a directive/],
  ['\n#error Stop here; now', /:2: Stop here; now$/],
  ['#pragma error "a" + "b"', /: ab$/],
  ['#expr Error("c")', /: c$/],
  ['#emit 1 / 0', /zero/],
  ['#emit "a" + 1', /string and an integer/],
  ['#emit -"a"', /string/],
  ['#emit "a" - "b"', /strings/],
  ['#emit 9223372036854775808', /64-bit/],
  ['#emit Int("x")', /'x' is not/],
  ['#emit (1', /Expected '\)'/],
  ['#emit 1 2', /found '2'/],
  ['#emit $', /character/],
  ['#emit 1 /* 2', /comment/],
  ['#define A 1 // note', /found '\/'/],
  ['#define A ; note', /found ';'/],
  ['#define A 1.5', /found '.'/],
  ['#expr 1 = 2', /Only a variable/],
  ['#expr UNICODE = 2', /Only a variable/],
  ['#define Int 1', /reserved/],
  ['#define F(A, a) 1', /two parameters/],
  ['#define F(float A) 1', /not a type/],
  ['#define F(*A = 1) 1', /default/],
  ['#define F(A)', /lacks its expression/],
  ['#define F(int A) A\n#emit F("1")', /needs an integer/],
  ['#define F(A) A\n#emit F()', /needs a value/],
  ['#define F(A) A\n#emit F(1, 2)', /too many/],
  ['#define F(*A) A\n#emit F(1)', /needs a variable/],
  ['#define F(A, B) A\n#emit F(1, B = 2)', /names, or none/],
  ['#define F(A) B\n#emit F(1)', /'B' is not defined \(in the macro F, .*:1\)/],
  ['#emit Len(1)', /must be a string/],
  ['#emit Len()', /too few/],
  ['#emit True(1)', /not a macro/],
  ['#dim A[2]\n#emit A[2]', /index 2/],
  ['#dim A[1] {1, 2}', /index 1/],
  ['#dim A[0]', /at least one/],
  ['#dim A[1]\n#define A 1', /one index/],
  ['#define A[0] 1', /not a public array/],
  ['#else', /no #if/],
  ['#endif', /no #if/],
  ['#if 1\n#else\n#elif 1', /follows the #else/],
  ['#endsub', /no #sub/],
  ['#sub A\n#sub B', /inside another/],
  ['a {#1', /lacks its '}'/],
  ['a {#if 1} b', /lacks its #endif/],
  ['{#include "a"}', /line of its own/],
  ['#insert 5', /past/],
  ['#for {0; "a"; 0} 0', /integer is needed/],
  ['#define V\n#emit GetPackedVersion("none.exe", V)', /has no version/],
  ['#emit FileRead(0)', /handle/],
  ['#emit ReadReg(1, "a")', /root key/],
  ['#include "other:a"', /unknown prefix/],
  ['#preproc builtin\n#define A', /only directive/],
]

function writeFiles(folder) {
  require('../support/iscc').writeSources(folder, { ...FILES, 'dated.txt': '' })
  const time = new Date(2021, 2, 7, 14, 5, 6)
  require('node:fs').utimesSync(`${folder}/dated.txt`, time, time)
}

/** Call inside `describe`. */
function useSampleVariable() {
  before(() => void (process.env.INNO_NATIVE_SAMPLE = 'sample'))
  after(() => void delete process.env.INNO_NATIVE_SAMPLE)
}

module.exports = { EXPRESSIONS, MISTAKES, SCRIPTS, useSampleVariable, writeFiles }
