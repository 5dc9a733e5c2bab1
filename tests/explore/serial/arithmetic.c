// Every integer operator at every width, on the values where representations change.
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>

static volatile int64_t samples[] = {
  0, 1, -1, 2, 7, -128, 255, 65535, INT32_MAX, INT32_MIN, UINT32_MAX, 1LL << 32, (1LL << 53) - 1, 1LL << 53,
  -(1LL << 53), 1 - (1LL << 53), 0x123456789abcdefLL, INT64_MAX, INT64_MIN + 1,
};
enum { COUNT = sizeof samples / sizeof *samples };
static uint64_t digest;
static void mix(uint64_t value) { digest = (digest ^ value) * 0x100000001b3 + (digest >> 29); }

#define CHECK(Signed, Unsigned)                                                           \
  for (int i = 0; i < COUNT; i++) {                                                       \
    for (int j = 0; j < COUNT; j++) {                                                     \
      Signed a = samples[i], b = samples[j];                                              \
      Unsigned u = a, v = b, sum;                                                         \
      int shift = v % (8 * sizeof a);                                                     \
      mix(u + v), mix(u - v), mix(1u * u * v), mix(u & v), mix(u | v), mix(u ^ v);        \
      mix(1u * u << shift), mix(u >> shift), mix(a >> shift);                             \
      if (b != 0 && b != -1) mix(a / b), mix(a % b), mix(u / v), mix(u % v);              \
      mix(a < b), mix(a >= b), mix(u < v), mix(u <= v), mix(u > v), mix(u >= v);          \
      mix(a == b), mix((Signed)(u & v) == a), mix((Signed)(u | v) == b);                  \
      mix(__builtin_add_overflow(u, v, &sum)), mix(sum);                                  \
    }                                                                                     \
  }                                                                                       \
  printf(#Signed " %llx\n", (unsigned long long)digest);

struct Packed { unsigned low : 3; int middle : 20; unsigned long high : 33; };
typedef float Four __attribute__((vector_size(16)));

int main(void) {
  CHECK(int8_t, uint8_t)
  CHECK(int16_t, uint16_t)
  CHECK(int32_t, uint32_t)
  CHECK(int64_t, uint64_t)
  CHECK(__int128, unsigned __int128)
  for (int i = 1; i < COUNT; i++) {
    int64_t a = samples[i];
    struct Packed packed = {a, a, a};
    union { double real; uint64_t bits; } pun = {(double)a / 3};
    printf("%u %d %lu %lx %g %g %ld", packed.low, packed.middle, (unsigned long)packed.high, pun.bits, (float)a,
           (double)(uint64_t)a, (int64_t)(a / 4.0));
    printf(" %d %d %d %lx\n", __builtin_popcountl(a), __builtin_clzl(a), __builtin_ctzl(a), __builtin_bswap64(a));
  }
  double x = samples[4] / 2.0, nothing = NAN + x;
  printf("%d%d%d%d %d\n", nothing < x, !(nothing >= x), nothing != nothing, isnan(nothing) != 0, isinf(x / 0) != 0);
  printf("%.9f %.9f %g %g %g %.9f %.3f\n", sqrt(x), pow(x, 1.5), round(-x), rint(x + 1), fmod(-x, 2), erf(x / 4),
         (double)((long double)x * 1.25L));
  double _Complex z = x + 2 * I;
  printf("%.9f %.9f %.9f\n", cabs(cexp(z) / (z * z)), lgamma(x), tgamma(x + 2));
  Four four = {1, 2, x, 4};
  four = four * four + 0.1f;
  printf("%.7f\n", four[0] + four[samples[3]]);
}
