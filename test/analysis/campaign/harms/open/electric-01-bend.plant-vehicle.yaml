# Found by `vmm campaign`, for electric-01-bend.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  1:
    payload: {height_m: 3.01, x_m: 1.65}
