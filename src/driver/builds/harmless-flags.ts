// The flags that are dropped without a word, because they bear only on diagnostics, optimisation, linking or the
// files that a compiler writes. Any other flag that is dropped gets a warning.

const GCC_AND_CLANG = [
  '[cSEPvwsoxpzulLTBe]', '-?(help|version|verbose)', '###', '[gOWlL].*', 'M([DMPGFTQJV]|MD)?', 'emit-.*', '-?save-.*',
  'pg', 'pipe', 'pthreads?', '-?pedantic.*', '-?coverage', '-(no-)?(offload|cuda|hip|rocm).*',
  '-?serialize-diagnostics', 'dependency-.*', 'shared.*', 'static.*', 'rdynamic', '(no-?)?pie', '-param(=.*)?',
  '-?std=.*', 'dump.*', 'aux-info', 'X(linker|assembler|analyzer|openmp-target.*|arch_device)', 'm(llvm|mlir)',
  'Qunused-arguments', '-driver-mode=.*', 'no-canonical-prefixes', 'framework', 'install_name', 'arch',
  '[fq]?i?openmp(=.*|-.*)?',
];

/** After `-f` or `-fno-`. */
const FEATURES = [
  'open(mp|acc).*', 'offload.*', '(fat-)?lto.*', 'sanitize.*', 'profile.*', '(test-)?coverage.*', 'instrument.*',
  'syntax-only', 'time-.*', 'save-.*', 'debug-.*', '(file|macro)-prefix-map.*', '.*diagnostics.*', 'stack-.*', 'pch-.*',
  'pic|PIC|pie|PIE|plt|trapv', 'inline.*', '.*unroll.*', 'tree-.*', 'loop-.*', 'ipa-.*', '(slp-)?vect.*', 'align-.*',
  'sched.*', 'graphite.*', 'gcse.*', 'peel-loops', 'prefetch-.*', 'opt(-info.*|imize.*)', 'expensive-optimizations',
  'aggressive-.*', 'omit-.*', '(function|data)-sections', 'visibility.*', 'semantic-interposition', 'cf-protection.*',
  '(asynchronous-)?unwind-tables', '.*-math(-optimizations)?', 'math-errno', 'finite-math-only', 'signed-zeros',
  'signaling-nans', 'f?p[-e].*', 'float-store', 'cx-.*', 'excess-precision=.*', 'protect-parens', 'use-.*', 'dump-.*',
  'max-errors=.*', 'error-limit=.*', 'message-length=.*', 'permissive', 'show-column', 'record-.*', 'ident',
  'verbose-asm', 'strict-(aliasing|overflow)', 'delete-null-pointer-checks', 'var-tracking.*',
  'trivial-auto-var-init.*', 'embed-.*', 'whole-program.*', 'devirtualize.*', 'merge-.*', 'tls-model=.*',
  'lifetime-dse.*', 'builtin.*', 'common', 'wrapv', 'modules-ts', 'module-(mapper|output|file).*',
  'prebuilt-module-path=.*', 'deps-.*', 'template-backtrace-limit.*', '(fn)?alias', 'imf-.*', 'ma', 'tz', 'ast(sse)?',
  'exceptions',
  // gfortran's checks, and what flang accepts anyway.
  '(bounds-)?check.*', 'backtrace', 'init-.*', 'free-line-length-.*', 'allow-.*', 'range-check', 'cray-pointer',
  'dollar-ok', 'recursive', 'automatic', 'convert=.*', 'record-marker=.*',
  'max-(identifier-length|array-constructor)=.*', 'sign-zero', 'frontend-.*', 'external-blas', 'preprocessed',
  'all-intrinsics',
];

const OTHER_VENDORS = [
  // Intel
  'ipo?\\d*', 'no-ipo?', '[qQ](no-)?(opt|mkl|override|openmp).*', 'mkl.*',
  '(no-)?(prec-|ansi-alias|vec|simd|inline|ftz).*', 'ax.*',
  '(no)?(align|check|warn|debug|traceback|stand|zero|gen-interfaces).*', 'diag-.*', 'heap-arrays.*', 'restrict',
  'unroll.*', 'convert', 'init.*', 'recursive', 'reentrancy', 'threads', 'sox', 'nologo', 'standard-realloc-lhs',
  'C[BU]?',
  // NVIDIA
  'mp(=.*)?', '(no)?acc(=.*)?', '(gpu|ta|tp|target)(=.*)?', 'K(no)?(ieee|trap|PIC|pic).*', 'rdc=.*', '-?expt-.*', 'G',
  'M(no)?(info|neginfo|inform|ipa|list|vect|unroll|inline|cache_align|flushz|daz|fprelaxed|fma|bounds|chk|prefetch).*',
  'M(no)?(recursive|reentrant|frame|dwarf|large_arrays|stack_arrays|standard|backslash|lre|pre|smart|allocatable=03).*',
  '-?(arch|code|gencode|ccbin|generate-code|gpu-architecture|default-stream)=.*', '-?use_fast_math', 'd[cw]',
  '-?forward-unknown-to-host-.*', '-?(extended-lambda|generate-line-info)',
  // Cray and IBM
  'h', 'h ?(no)?(omp|acc|list|vector|scalar|fp\\d|flex_mp|ipa|cache|thread|pic|PIC|cpu|msg|aggress|byteswap).*', 'K',
  'r[a-z]', 'R[a-z]',
  'q(smp|threaded|arch|tune|hot|ipa|(no)?strict|list|report|source|fullpath|maxmem|suppress|check|flttrap).*',
];

let harmless: RegExp | undefined;

export function isHarmless(name: string): boolean {
  const patterns = [...GCC_AND_CLANG, `f(no-?)?(${FEATURES.join('|')})`, ...OTHER_VENDORS];
  return (harmless ??= new RegExp(`^-(${patterns.join('|')})$`)).test(name);
}
