# Found by `vmm campaign`, for e-trailer-07-descent.yaml.
format: 1
extends: tractor-e-trailer
units:
  0:
    battery: {state_of_charge: 0.943}
  1:
    battery: {state_of_charge: 0.943}
