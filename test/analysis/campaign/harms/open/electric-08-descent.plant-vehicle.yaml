# Found by `vmm campaign`, for electric-08-descent.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  0: {mass_kg: 4940.0}
  1: {mass_kg: 5000.0}
