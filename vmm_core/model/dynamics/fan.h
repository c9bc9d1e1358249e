/* A fixed number of runs to their ends, for a traced function. The generated file defines RUNS, SAMPLES, STATES,
 * PARAMETERS, STRIDE and step().
 *
 * Each run has a row of `starts` and of `parameters`. The first also leaves its state in `samples` before every so many
 * strides. Samples from after its end are NaN.
 */
static void fan(double *ends, double *samples, const double *starts, const double *parameters, double most_strides,
                double strides_per_sample) {
  unsigned mode = flush_subnormals();
  for (int i = 0; i < SAMPLES * STATES; i++) samples[i] = (double)NAN;
  for (int first = 0; first < RUNS; first += LANES) {
    real z[STATES], p[PARAMETERS];
    for (int i = 0; i < STATES; i++) z[i] = all(0);
    for (int i = 0; i < PARAMETERS; i++) p[i] = all(0);
    for (int lane = 0; lane < LANES; lane++) {
      for (int i = 0; i < STATES; i++) LANE(z[i], lane) = (float)starts[(first + lane) * STATES + i];
      for (int i = 0; i < PARAMETERS; i++) LANE(p[i], lane) = (float)parameters[(first + lane) * PARAMETERS + i];
    }
    for (int stride = 0, sampled = 0, running = 1; running && stride < most_strides; stride++) {
      if (first == 0 && LANE(z[0], 0) == 0 && sampled < SAMPLES && stride >= sampled * strides_per_sample) {
        for (int i = 0; i < STATES; i++) samples[sampled * STATES + i] = LANE(z[i], 0);
        sampled++;
      }
      for (int i = 0; i < STRIDE; i++) step(z, p);
      running = 0;
      for (int lane = 0; lane < LANES; lane++) running |= LANE(z[0], lane) == 0;
    }
    for (int lane = 0; lane < LANES; lane++)
      for (int i = 0; i < STATES; i++) ends[(first + lane) * STATES + i] = LANE(z[i], lane);
  }
  restore_subnormals(mode);
}
