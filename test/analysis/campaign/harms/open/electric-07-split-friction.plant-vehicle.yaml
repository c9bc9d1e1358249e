# Found by `vmm campaign`, for electric-07-split-friction.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  0:
    axles:
      0:
        brake: {lag_s: 0.486}
      1:
        brake: {lag_s: 0.486}
  1:
    axles:
      0:
        brake: {lag_s: 0.486}
      1:
        brake: {lag_s: 0.486}
