// The flags of other compilers, in the spelling of gcc and gfortran. A build often hides its compiler behind a wrapper
// such as mpif90 or ftn, so the spelling alone decides. Only the style of cl needs to be known beforehand.

/** A space in the pattern stands between a flag and a value that is the next word. */
type Row = [pattern: string, translation: string | ((...groups: string[]) => string[])];

const REAL_8 = '-fdefault-real-8 -fdefault-double-8';
const INTEGER_8 = '-fdefault-integer-8';
/** Before a value: Intel takes a blank or `=`, and `:` on Windows. */
const IS = '[ =:]';

const commaList = (list: string): string[] => list.split(/(?<!\\),/).map((word) => word.replaceAll('\\,', ','));

/** Cray turns options on with -e and off with -d, a letter for each. */
const CRAY_LETTERS: Record<string, string> = {
  eZ: '-cpp', eT: '-cpp', dT: '-nocpp', ev: '-fno-automatic', dv: '-fautomatic', eI: '-fimplicit-none',
};
const HARMLESS_CRAY_LETTERS = /[0acfgimnoqwzABCDEFMRZ]/;

function crayOptions(state: string, letters: string): string[] {
  return [...letters].flatMap((letter) => {
    return CRAY_LETTERS[state + letter] ?? (HARMLESS_CRAY_LETTERS.test(letter) ? [] : `-${state}=${letter}`);
  });
}

const ROWS: Row[] = [
  // Local variables are static.
  ['Q?save|Q?noauto(?:matic)?|Msave|qsave(?:=all)?', '-fno-automatic'],
  ['Q?nosave|Q?auto(?:matic)?|Mnosave|qnosave', '-fautomatic'],
  // Preprocessing.
  ['fpp\\d?|Mpreprocess|Mcpp(?:=.*)?|qpreprocess|qsuffix=cpp=\\w+', '-cpp'],
  ['nofpp', '-nocpp'],
  ['define:(.+)', (macro) => ['-D', macro]],
  ['include:(.+)', (folder) => ['-I', folder]],
  ['-?pre-?include[ =](.+)', (header) => ['-include', header]],
  ['(?:module[ =:]|qmoddir=)(.+)', (folder) => ['-J', folder]],
  // The source form.
  ['free|FR|nofixed|Mfree(?:form)?|Mnofixed|f ?free|qfree(?:=f90)?', '-ffree-form'],
  ['fixed|FI|nofree|Mfixed|Mnofree(?:form)?|f ?fixed|qfixed', '-ffixed-form'],
  ['qfixed=(\\d+)', '-ffixed-form -ffixed-line-length-$1'],
  [`(?:extend[-_]source${IS}|N ?|4L)?(72|80|132|255|1023)`, '-ffixed-line-length-$1'],
  ['extend[-_]source|Mextend', '-ffixed-line-length-132'],
  ['noextend[-_]source', '-ffixed-line-length-72'],
  ['d[-_]lines|Mdlines|qdlines', '-fd-lines-as-code'],
  [`assume${IS}(.+,.+)`, (list) => list.split(',').flatMap((item) => ['-assume', item])],
  [`assume${IS}bscc|Mnobackslash|qescape`, '-fbackslash'],
  [`assume${IS}nounderscore|nus`, '-fno-underscoring'],
  [`assume${IS}norealloc_lhs|nostandard-realloc-lhs|Mallocatable=95`, '-fno-realloc-lhs'],
  ['implicitnone|Mdclchk', '-fimplicit-none'],
  // Default kinds.
  [`r8|4R8|autodouble|real[-_]size${IS}64|Mr8|s ?real64|qrealsize=8|qautodbl=dbl4|freal-4-real-8`, REAL_8],
  [`i8|4I8|integer[-_]size${IS}64|Mi8|s ?integer64|qintsize=8|finteger-4-integer-8`, INTEGER_8],
  ['s ?default64', `${REAL_8} ${INTEGER_8}`],
  [`[ri]4|(?:real|integer)[-_]size${IS}32|double[-_]size${IS}64|Mnor8|Mi4|s ?(?:real|integer|default)32`, ''],
  // The language, and the processor, for which macros such as __AVX2__ are defined.
  ['-?(c(?:\\+\\+)?\\d\\d)', '-std=$1'],
  ['-?std ((?:c|gnu)(?:\\+\\+)?\\w\\w)|h ?std=(c.*)', '-std=$1$2'],
  ['Muchar|qchars=unsigned', '-funsigned-char'],
  ['Mschar|qchars=signed', '-fsigned-char'],
  ['Q?x ?(?:[hH]ost|HOST)', '-march=native'],
  ['Q?x ?(?:CORE-AVX512|core-avx512|COMMON-AVX512|common-avx512|MIC-AVX512|mic-avx512)', '-march=skylake-avx512'],
  ['Q?x ?(?:CORE-AVX2|core-avx2|AVX2|avx2)', '-march=haswell'],
  ['Q?x ?(?:CORE-AVX-I|AVX|avx)', '-march=sandybridge'],
  ['Q?x ?(?:SSE|sse)4\\.([12])', '-msse4.$1'],
  // Flags inside flags.
  ['(?:Xcompiler|-compiler-options)[ =](.+)', (list) => commaList(list).flatMap((part) => part.split(/\s+/))],
  ['WF,(.+)', commaList],
  ['Xarch_host (.+)', (flag) => [flag]],
  ['(?:-options-file|optf)[ =](.+)', (list) => commaList(list).map((file) => `@${file}`)],
  ['(?:-include-path|-system-include)[ =](.+)', (list) => commaList(list).flatMap((folder) => ['-I', folder])],
  ['isystem=(.+)', (folder) => ['-isystem', folder]],
  ['([ed]) ?(?!main$|start$|ebug$|ynamic|ryrun$|ump|iag|ouble|efine|rror|xport|nable)([0a-zA-Z]{1,8})', crayOptions],
  // Harmless ones whose value would be taken for something else.
  ['F (-.*|.*\\.[fF]\\w*)', (next) => [next]],
  ['openmp[-_:].*|opt[-_].*', ''],
  ['(?:Xptxas|Xnvlink|Xcudafe|Xfatbin|gencode|ccbin|-generate-code|-compiler-bindir) .+', ''],
  [`(?:assume${IS}(?:(?:no)?(?:byterecl|buffered_\\w+|protect_\\w+|minus0|contiguous_\\w+)|realloc_lhs|nobscc))`, ''],
];

/** For cl, clang-cl and icx-cl, whose flags may also start with `-`. */
const CL_ROWS: Row[] = [
  ['([DU]) ?(\\w+(?:[=#(].*)?)', (name, macro) => [`-${name}`, macro.replace(/^(\w+)#/, '$1=')]],
  ['(?:imsvc|external:I) ?(.+)', (folder) => ['-isystem', folder]],
  ['I ?(.+)', (folder) => ['-I', folder]],
  ['FI ?(.+)', (header) => ['-include', header]],
  ['Fo:? ?(.+)', (file) => ['-o', file]],
  ['Tc ?(.+)', (file) => ['-x', 'c', '--input', file, '-x', 'none']],
  ['Tp ?(.+)', (file) => ['-x', 'c++', '--input', file, '-x', 'none']],
  ['TC', '-x c'],
  ['TP', '-x c++'],
  ['std:c\\+\\+latest', '-std=c++2b'],
  ['std:(.+)', '-std=$1'],
  ['clang:(.+)', (flag) => [flag]],
  ['J', '-funsigned-char'],
  ['Zp(\\d+)', '-fpack-struct=$1'],
  ['O[12xt]', '-O2'],
  ['M[DT]d', '-D_DEBUG'],
  ['arch:AVX2', '-march=haswell'],
  ['arch:AVX512', '-march=skylake-avx512'],
  ['nologo|M[DTP]\\d*|EH\\w+-?|W\\w+-?|w[de]?\\d*|Z[i7I]|O[bdgisy]\\d?-?|G\\w+-?|F[Sdepa].*|RTC\\w+|Y[cu].*', ''],
  ['Q?i?openmp.*|fp:\\w+|utf-8|bigobj|showIncludes.*|permissive-|Zc:.*|external:W\\d|diagnostics:.*|FC', ''],
];

interface Translation {
  words: string[];
  /** How many words it replaces. */
  length: number;
}

function translatorOf(rows: Row[]): (flag: string, next: string | undefined) => Translation | undefined {
  let patterns: RegExp[] | undefined;
  return (flag, next) => {
    patterns ??= rows.map(([pattern]) => new RegExp(`^(?:${pattern})$`, 's'));
    for (const [at, pattern] of patterns.entries()) {
      const alone = pattern.exec(flag);
      const paired = alone || next === undefined ? null : pattern.exec(`${flag} ${next}`);
      const groups = (alone ?? paired)?.slice(1);
      if (!groups) continue;
      const [, to] = rows[at];
      const fill = (word: string): string => word.replace(/\$(\d)/g, (_, group: string) => groups[+group - 1] ?? '');
      const words = typeof to === 'string' ? to.split(' ').filter(Boolean).map(fill) : to(...groups);
      return { words, length: paired ? 2 : 1 };
    }
    return undefined;
  };
}

/** `flag` is without its leading `-` or `/`. */
export const translateVendorFlag = translatorOf(ROWS);
export const translateClFlag = translatorOf(CL_ROWS);
