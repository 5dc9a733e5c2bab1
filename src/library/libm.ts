// Mathematics: libm in its three precisions, and the helpers that compilers call for complex and wide arithmetic.
import { bytes, changes, pure, reads, type Row, writes } from './rows.js';

function precisions(names: string): RegExp {
  return new RegExp(`^(${names.trim().split(/\s+/).join('|')})(f|l|f128|q)?$`);
}

export const libm: Row[] = [
  [
    precisions(`a?(sin|cos|tan)h? atan2 exp exp2 exp10 expm1 log log2 log10 log1p logb ilogb pow sqrt cbrt hypot erfc?
      tgamma [jy][01n] fabs floor ceil trunc l{0,2}round roundeven l{0,2}rint nearbyint fmod remainder drem fmin fmax
      fdim fma copysign nextafter nexttoward ldexp scalbl?n (__)?(isnan|isinf|finite|signbit|fpclassify)`),
    pure,
  ],
  [precisions('cabs carg creal cimag'), pure],
  [/^(ca?(sin|cos|tan)h?|cexp|clog|cpow|csqrt|cproj|conj)[fl]?$/, pure],
  [/^__((mul|div)[sdx]c3|powi[sdxt]f2|u?(div|mod)ti3)$/, pure],
  [precisions('frexp'), writes(bytes(1, 4))],
  [precisions('remquo'), writes(bytes(2, 4))],
  [precisions('nan'), reads(0)],
  [precisions('lgamma gamma'), { ...changes('signgam'), sets: ['signgam'] }],
  ['lgamma_r lgammaf_r lgammal_r', writes(bytes(1, 4))],
  ['modff', writes(bytes(1, 4))],
  ['modf', writes(bytes(1, 8))],
  ['modfl', writes(bytes(1, 16))],
  ['sincosf', writes(bytes(1, 4), bytes(2, 4))],
  ['sincos', writes(bytes(1, 8), bytes(2, 8))],
  ['sincosl', writes(bytes(1, 16), bytes(2, 16))],
  // Each thread has its own floating-point environment.
  [/^fe((get|set)round|(clear|raise|test|enable|disable|get)except)$/, {}],
  ['fegetenv feholdexcept', writes(bytes(0, 32))],
  ['fesetenv feupdateenv', reads(bytes(0, 32))],
];
