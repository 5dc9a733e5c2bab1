// LLVM's intrinsics. Their names end in the types they are used with, so the rows are prefixes.
import { bytes, count, input, pure, reads, returnsFirst, type Row, writes } from './rows.js';

function intrinsic(names: string): RegExp {
  return new RegExp(`^llvm\\.(${names.trim().replaceAll('.', '\\.').split(/\s+/).join('|')})(\\.|$)`);
}

export const intrinsics: Row[] = [
  [intrinsic('lifetime dbg assume invariant experimental.noalias.scope.decl prefetch donothing sideeffect'), {}],
  [intrinsic('stacksave stackrestore va_end var.annotation fake.use instrprof pseudoprobe is.constant objectsize'), {}],
  [intrinsic('eh.typeid.for type.test public.type.test frameaddress returnaddress debugtrap'), {}],
  [intrinsic('get.rounding set.rounding flt.rounds experimental.constrained'), {}],
  [intrinsic('memcpy memmove'), { copies: { to: 0, from: 1, size: count(2) } }],
  [intrinsic('memset'), { fills: { to: 0, value: 1, size: count(2) } }],
  [intrinsic('va_start'), writes(bytes(0, 24))],
  [intrinsic('va_copy'), { copies: { to: 0, from: 1, size: 24 } }],
  [intrinsic('expect threadlocal.address launder.invariant.group strip.invariant.group'), returnsFirst],
  [intrinsic('annotation ptr.annotation ssa.copy arithmetic.fence'), returnsFirst],
  [intrinsic('ptrmask'), { returns: { into: 0 } }],
  [intrinsic('trap ubsantrap'), { exits: true }],
  [intrinsic('readcyclecounter readsteadycounter x86.rdtsc x86.rdtscp x86.rdrand x86.rdseed'), input],
  [intrinsic('masked.load masked.expandload'), reads(0)],
  [intrinsic('masked.store masked.compressstore'), writes(1)],
  [
    intrinsic(`abs smax smin umax umin scmp ucmp bswap bitreverse ctpop ctlz cttz fshl fshr sadd uadd ssub usub smul
      umul sshl ushl sqrt powi pow sin cos tan asin acos atan atan2 sinh cosh tanh sincos exp exp2 exp10 ldexp frexp
      modf log log2 log10 fma fmuladd fabs minnum maxnum minimum maximum minimumnum maximumnum copysign floor ceil
      trunc rint nearbyint round roundeven lround llround lrint llrint canonicalize is.fpclass fptosi.sat fptoui.sat
      convert vector.reduce`),
    pure,
  ],
  // Vector arithmetic. The instructions that take an address have one of these words in their names.
  [/^llvm\.x86\.(sse|ssse|avx|fma|bmi|aesni|pclmul|vcvt)(?!.*(load|store|gather|scatter|mov|mem|ldu|csr|flush))/, {}],
];
