/* Any number of runs to their ends. The generated file defines STATES, PARAMETERS, STRIDE and step(). */

/* Take each row of `states` to its end, in place. A lane whose run is done takes the next one.
 * The first `recorded` runs also leave their state in `history` before every stride. */
void rollout(float *states, const float *parameters, const int *parameter_row, long runs, long most_strides,
             float *history, long recorded) {
  unsigned mode = flush_subnormals();
  real z[STATES], p[PARAMETERS];
  long run[LANES], strides[LANES], next = 0;
  int row[LANES];
  for (int i = 0; i < STATES; i++) z[i] = all(i == 0);
  for (int i = 0; i < PARAMETERS; i++) p[i] = all(parameters[i]);
  for (int lane = 0; lane < LANES; lane++) run[lane] = -1, row[lane] = 0;

  for (;;) {
    int busy = 0;
    for (int lane = 0; lane < LANES; lane++) {
      if (run[lane] >= 0 && (LANE(z[0], lane) != 0 || strides[lane] == most_strides)) {
        for (int i = 0; i < STATES; i++) states[run[lane] * STATES + i] = LANE(z[i], lane);
        run[lane] = -1;
      }
      if (run[lane] < 0 && next < runs) {
        run[lane] = next++, strides[lane] = 0;
        for (int i = 0; i < STATES; i++) LANE(z[i], lane) = states[run[lane] * STATES + i];
        if (row[lane] != parameter_row[run[lane]]) {
          row[lane] = parameter_row[run[lane]];
          for (int i = 0; i < PARAMETERS; i++)
            LANE(p[i], lane) = parameters[(size_t)row[lane] * PARAMETERS + i];
        }
      }
      if (run[lane] < 0) continue;
      if (run[lane] < recorded)
        for (int i = 0; i < STATES; i++)
          history[(run[lane] * most_strides + strides[lane]) * STATES + i] = LANE(z[i], lane);
      strides[lane]++, busy = 1;
    }
    if (!busy) break;
    for (int i = 0; i < STRIDE; i++) step(z, p);
  }
  restore_subnormals(mode);
}
