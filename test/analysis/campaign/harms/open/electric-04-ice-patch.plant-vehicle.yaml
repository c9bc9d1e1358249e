# Found by `vmm campaign`, for electric-04-ice-patch.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  0:
    battery: {state_of_charge: 0.9387}
