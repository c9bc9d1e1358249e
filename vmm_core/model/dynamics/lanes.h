/* Many runs side by side, one in each SIMD lane, in single precision.
 *
 * The generated file defines STATES, PARAMETERS and STRIDE, includes this one, and then defines step().
 * Nothing here needs fast-math or a vector maths library, so a NaN stays a NaN on every processor.
 */
#include <stddef.h>

#if defined(__AVX512F__)
#define LANES 16
#define X86(name) _mm512_##name##_ps
#elif defined(__AVX__)
#define LANES 8
#define X86(name) _mm256_##name##_ps
#else
#define LANES 4
#endif
#ifdef __SSE__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
typedef float real __attribute__((vector_size(4 * LANES)));
typedef int mask __attribute__((vector_size(4 * LANES)));

INLINE real all(float x) { return x - (real){0}; }
INLINE real choose(mask m, real a, real b) { return (real)((m & (mask)a) | (~m & (mask)b)); }
INLINE real truth(mask m) { return (real)(m & (mask)all(1)); }
INLINE real v_fabs(real x) { return (real)((mask)x & 0x7fffffff); }
INLINE real v_sign(real x) { return truth(x > 0) - truth(x < 0); }

#ifdef X86
INLINE real v_sqrt(real x) { return X86(sqrt)(x); }
INLINE real v_fmin(real a, real b) { return X86(min)(a, b); }
INLINE real v_fmax(real a, real b) { return X86(max)(a, b); }
#else
INLINE real v_sqrt(real x) {
  return (real){__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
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
  return choose(((mask)shifted & 1) != 0, -r, r) * series;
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

/* State 0 is nonzero once a run is done, and step() then leaves that lane alone. */
static void step(real *restrict z, const real *restrict p);

/* Take each row of `states` to its end, in place. A lane whose run is done takes the next one.
 * The first `recorded` runs also leave their state in `history` before every stride. */
void rollout(float *states, const float *parameters, const int *parameter_row, long runs, long most_strides,
             float *history, long recorded) {
#ifdef __SSE__
  unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | 0x8040); /* Values that decay to subnormals would slow every lane. */
#endif
  real z[STATES], p[PARAMETERS];
  long run[LANES], strides[LANES], next = 0;
  int row[LANES];
  for (int i = 0; i < STATES; i++) z[i] = all(i == 0);
  for (int i = 0; i < PARAMETERS; i++) p[i] = all(parameters[i]);
  for (int lane = 0; lane < LANES; lane++) run[lane] = -1, row[lane] = 0;

  for (;;) {
    int busy = 0;
    for (int lane = 0; lane < LANES; lane++) {
      if (run[lane] >= 0 && (z[0][lane] != 0 || strides[lane] == most_strides)) {
        for (int i = 0; i < STATES; i++) states[run[lane] * STATES + i] = z[i][lane];
        run[lane] = -1;
      }
      if (run[lane] < 0 && next < runs) {
        run[lane] = next++, strides[lane] = 0;
        for (int i = 0; i < STATES; i++) z[i][lane] = states[run[lane] * STATES + i];
        if (row[lane] != parameter_row[run[lane]]) {
          row[lane] = parameter_row[run[lane]];
          for (int i = 0; i < PARAMETERS; i++) p[i][lane] = parameters[(size_t)row[lane] * PARAMETERS + i];
        }
      }
      if (run[lane] < 0) continue;
      if (run[lane] < recorded)
        for (int i = 0; i < STATES; i++) history[(run[lane] * most_strides + strides[lane]) * STATES + i] = z[i][lane];
      strides[lane]++, busy = 1;
    }
    if (!busy) break;
    for (int i = 0; i < STRIDE; i++) step(z, p);
  }
#ifdef __SSE__
  _mm_setcsr(mode);
#endif
}
