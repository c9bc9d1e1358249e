# Found by `vmm campaign`, for tractor-semitrailer-07-split-friction.yaml.
format: 1
extends: tractor-semitrailer-07-split-friction.vehicle.yaml
units:
  1:
    payload: {height_m: 2.45, x_m: 2.1}
