# Found by `vmm campaign`, for e-trailer-06-ice-patch.yaml.
format: 1
extends: e-trailer-06-ice-patch.vehicle.yaml
units:
  0:
    battery: {state_of_charge: 0.941}
  1:
    battery: {state_of_charge: 0.941}
