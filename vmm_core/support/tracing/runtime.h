/* What every traced function needs. Each does what its namesake in NumPy does, with NaN too.
 *
 * Results are the same to the bit under any compiler, unless it fuses a product with a sum or may assume that there is
 * no NaN. So never build this with fast-math.
 */
#ifndef VMM_RUNTIME_H
#define VMM_RUNTIME_H

#include <float.h>
#include <math.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Fast-math removes the tests for NaN, on which the safe command rests."
#endif
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

static inline int is_nan(double x) { return x != x; }
static inline int is_finite(double x) { return fabs(x) <= DBL_MAX; }
static inline double squared(double x) { return x * x; }
static inline double sign_of(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
static inline double modulo(double x, double period) { return x - period * floor(x / period); }

/* NaN if either is. */
static inline double minimum(double a, double b) { return is_nan(a) ? a : a < b ? a : b; }
static inline double maximum(double a, double b) { return is_nan(a) ? a : a > b ? a : b; }

/* NaN only if both are. */
static inline double known_minimum(double a, double b) { return is_nan(b) ? a : a < b ? a : b; }
static inline double known_maximum(double a, double b) { return is_nan(b) ? a : a > b ? a : b; }

/* Whatever the index is, it stays within the rows. */
static inline long row_of(double index, double rows) { return index > 0 ? (long)(index < rows ? index : rows - 1) : 0; }

/* The last of the rising edges that is not above the value, or else the first. */
static inline double interval_of(const double *edges, double count, double value) {
  long low = 0, high = (long)count;
  while (high - low > 1) {
    long middle = (low + high) / 2;
    if (edges[middle] <= value) low = middle;
    else high = middle;
  }
  return (double)low;
}

/* Row after row. Jacobians are mostly zeros, which are passed over. */
static inline void multiply(double *restrict product, const double *left, const double *right, int rows, int inner,
                            int columns) {
  for (int row = 0; row < rows; row++, product += columns) {
    for (int column = 0; column < columns; column++) product[column] = 0;
    for (int k = 0; k < inner; k++) {
      double factor = left[row * inner + k];
      if (factor != 0)
        for (int column = 0; column < columns; column++) product[column] += factor * right[k * columns + column];
    }
  }
}

/* Solve matrix @ x = right for a symmetric matrix, by elimination. x is NaN unless the matrix is positive definite. */
static inline void solve_definite(double *restrict x, double *restrict work, const double *matrix, const double *right,
                                  int size, int columns) {
  int definite = 1;
  for (int i = 0; i < size * size; i++) work[i] = matrix[i];
  for (int i = 0; i < size * columns; i++) x[i] = right[i];
  for (int pivot = 0; pivot < size; pivot++) {
    definite &= work[pivot * size + pivot] > 0;
    for (int row = pivot + 1; row < size; row++) {
      double factor = work[pivot * size + row] / work[pivot * size + pivot];
      if (factor == 0) continue;
      for (int i = row; i < size; i++) work[row * size + i] -= factor * work[pivot * size + i];
      for (int i = 0; i < columns; i++) x[row * columns + i] -= factor * x[pivot * columns + i];
    }
  }
  for (int row = size - 1; row >= 0; row--) {
    for (int below = row + 1; below < size; below++) {
      double factor = work[row * size + below];
      if (factor != 0)
        for (int i = 0; i < columns; i++) x[row * columns + i] -= factor * x[below * columns + i];
    }
    double scale = definite ? 1 / work[row * size + row] : (double)NAN;
    for (int i = 0; i < columns; i++) x[row * columns + i] *= scale;
  }
}

#endif
