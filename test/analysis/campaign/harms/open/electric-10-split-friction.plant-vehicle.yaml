# Found by `vmm campaign`, for electric-10-split-friction.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  0:
    axles:
      0:
        brake: {lag_s: 0.576, dead_time_s: 0.273}
      1:
        brake: {lag_s: 0.576, dead_time_s: 0.273}
  1:
    axles:
      0:
        brake: {lag_s: 0.576, dead_time_s: 0.273}
      1:
        brake: {lag_s: 0.576, dead_time_s: 0.273}
