/* Many runs side by side, one in each SIMD lane, in single precision.
 *
 * Nothing here needs fast-math or a vector maths library, so a NaN stays a NaN on every processor. A compiler without
 * the vectors of gcc and clang, or one that is given -DVMM_ONE_LANE, takes the runs one by one, with the same results.
 */
#include <math.h>
#include <stddef.h>

#if !defined(__GNUC__) || defined(VMM_ONE_LANE)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 16
#define X86(name) _mm512_##name##_ps
#elif defined(__AVX__)
#define LANES 8
#define X86(name) _mm256_##name##_ps
#elif defined(__SSE__)
#define LANES 4
#define X86(name) _mm_##name##_ps
#else
#define LANES 4
#endif

#if LANES == 1
#define INLINE static inline
#define NOT_INLINE static
#define LANE(x, lane) (x)
typedef float real;
typedef int mask;

INLINE real all(float x) { return x; }
INLINE real choose(mask m, real a, real b) { return m ? a : b; }
INLINE real truth(mask m) { return m ? 1.f : 0.f; }
INLINE real v_fabs(real x) { return fabsf(x); }
INLINE mask is_odd(real whole) { return fmodf(whole, 2) != 0; }
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define NOT_INLINE static __attribute__((noinline))
#define LANE(x, lane) (x)[lane]
typedef float real __attribute__((vector_size(4 * LANES)));
typedef int mask __attribute__((vector_size(4 * LANES)));

INLINE real all(float x) { return x - (real){0}; }
INLINE real choose(mask m, real a, real b) { return (real)((m & (mask)a) | (~m & (mask)b)); }
INLINE real truth(mask m) { return (real)(m & (mask)all(1)); }
INLINE real v_fabs(real x) { return (real)((mask)x & 0x7fffffff); }
INLINE mask is_odd(real whole) { return ((mask)whole & 1) != 0; } /* Between 2^23 and 2^24, that is its last bit. */
#endif
INLINE real v_sign(real x) { return truth(x > 0) - truth(x < 0); }

/* Values that decay to subnormals would slow every lane of an x86. */
#ifdef X86
#include <immintrin.h>
INLINE unsigned flush_subnormals(void) {
  unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | 0x8040);
  return mode;
}
INLINE void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
INLINE real v_sqrt(real x) { return X86(sqrt)(x); }
INLINE real v_fmin(real a, real b) { return X86(min)(a, b); }
INLINE real v_fmax(real a, real b) { return X86(max)(a, b); }
#else
INLINE unsigned flush_subnormals(void) { return 0; }
INLINE void restore_subnormals(unsigned mode) { (void)mode; }
INLINE real v_sqrt(real x) {
  for (int lane = 0; lane < LANES; lane++) LANE(x, lane) = sqrtf(LANE(x, lane));
  return x;
}
INLINE real v_fmin(real a, real b) { return choose(a < b, a, b); }
INLINE real v_fmax(real a, real b) { return choose(a > b, a, b); }
#endif

/* Taylor's series about the nearest multiple of pi; within 2e-7 for the angles of a vehicle. */
INLINE real v_sin(real x) {
  real shifted = x * 0.318309886f + 12582912.0f; /* Adding 1.5 * 2^23 rounds to a whole number. */
  real turns = shifted - 12582912.0f;
  real r = x - turns * 3.140625f - turns * 9.67653590e-4f, s = r * r;
  real series = 1 + s * (-1.f / 6 + s * (1.f / 120 + s * (-1.f / 5040 + s * (1.f / 362880 - s * (1.f / 39916800)))));
  return choose(is_odd(shifted), -r, r) * series;
}
INLINE real v_cos(real x) { return v_sin(x + 1.57079633f); }

/* Lambert's continued fraction, cut where it reaches 1; within 1e-4 there, and 1e-6 below 3. */
INLINE real v_tanh(real x) {
  x = v_fmax(all(-4.97f), v_fmin(all(4.97f), x));
  real s = x * x;
  return x * (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
}

/* Abramowitz and Stegun (1964), equation 4.4.49, on x or its reciprocal. */
INLINE real v_atan(real x) {
  mask large = v_fabs(x) > 1;
  real r = choose(large, 1 / x, x), s = r * r;
  real tail = 0.1065626393f + s * (-0.0752896400f + s * (0.0429096138f + s * (-0.0161657367f + s * 0.0028662257f)));
  real angle = r * (1 + s * (-0.3333314528f + s * (0.1999355085f + s * (-0.1420889944f + s * tail))));
  return choose(large, choose(x > 0, all(1.57079633f), all(-1.57079633f)) - angle, angle);
}
