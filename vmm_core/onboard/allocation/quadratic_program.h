/* Minimise x @ hessian @ x / 2 + gradient @ x, with least <= x <= most and rows @ x <= row_most, by DAQP 0.5.
 *
 * DAQP's own set-up takes its workspace from the heap, so here it gets one on the stack. The generated file defines
 * VARIABLES, ROWS and MOST_ITERATIONS.
 */
#include "daqp/utils.h"

#define CONSTRAINTS (VARIABLES + ROWS)

static void quadratic_program(double *x, double *found, const double *hessian, const double *gradient,
                              const double *least, const double *most, const double *rows, const double *row_most) {
  c_float H[VARIABLES * VARIABLES], f[VARIABLES], A[ROWS * VARIABLES + 1], upper[CONSTRAINTS], lower[CONSTRAINTS];
  int count = VARIABLES;
  *found = 0;
  for (int i = 0; i < VARIABLES * VARIABLES; i++) H[i] = hessian[i];
  for (int i = 0; i < VARIABLES; i++) f[i] = gradient[i], lower[i] = least[i], upper[i] = most[i], x[i] = 0;
  for (int row = 0; row < ROWS; row++) {
    double length = 0;
    for (int i = 0; i < VARIABLES; i++) length += squared(rows[row * VARIABLES + i]);
    /* DAQP divides each row by its length. One that has none holds for every x, or for none. */
    if (length < DEFAULT_ZERO_TOL && row_most[row] < -DEFAULT_PRIM_TOL) return;
    if (length < DEFAULT_ZERO_TOL || row_most[row] >= DAQP_INF) continue;
    for (int i = 0; i < VARIABLES; i++) A[(count - VARIABLES) * VARIABLES + i] = rows[row * VARIABLES + i];
    lower[count] = -DAQP_INF, upper[count] = row_most[row], count++;
  }

  c_float M[ROWS * VARIABLES + 1], dupper[CONSTRAINTS], dlower[CONSTRAINTS], scaling[CONSTRAINTS];
  c_float Rinv[VARIABLES * (VARIABLES + 1) / 2], L[(VARIABLES + 1) * (VARIABLES + 2) / 2], v[VARIABLES];
  c_float lam[VARIABLES + 1], lam_star[VARIABLES + 1], D[VARIABLES + 1], xldl[VARIABLES + 1], zldl[VARIABLES + 1];
  int sense[CONSTRAINTS] = {0}, working_set[VARIABLES + 1];
  DAQPProblem problem = {.n = VARIABLES, .m = count, .ms = VARIABLES, .H = H, .f = f, .A = A, .bupper = upper,
                         .blower = lower};
  DAQPSettings settings = {.primal_tol = DEFAULT_PRIM_TOL, .dual_tol = DEFAULT_DUAL_TOL, .zero_tol = DEFAULT_ZERO_TOL,
                           .pivot_tol = DEFAULT_PIVOT_TOL, .progress_tol = DEFAULT_PROG_TOL,
                           .cycle_tol = DEFAULT_CYCLE_TOL, .iter_limit = MOST_ITERATIONS, .fval_bound = DAQP_INF};
  DAQPWorkspace work = {.qp = &problem, .n = VARIABLES, .m = count, .ms = VARIABLES, .M = M, .dupper = dupper,
                        .dlower = dlower, .Rinv = Rinv, .v = v, .sense = sense, .scaling = scaling, .x = x, .u = x,
                        .lam = lam, .lam_star = lam_star, .L = L, .D = D, .xldl = xldl, .zldl = zldl,
                        .WS = working_set, .settings = &settings};
  for (int i = 0; i < CONSTRAINTS; i++) scaling[i] = 1;
  reset_daqp_workspace(&work);
  if (update_ldp(UPDATE_Rinv + UPDATE_M + UPDATE_v + UPDATE_d, &work) < 0) return;
  if (activate_constraints(&work) < 0 || daqp_ldp(&work) != EXIT_OPTIMAL) return;
  ldp2qp_solution(&work);
  *found = 1;
}
