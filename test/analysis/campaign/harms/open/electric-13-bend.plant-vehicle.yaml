# Found by `vmm campaign`, for electric-13-bend.yaml.
format: 1
extends: electric-13-bend.vehicle.yaml
units:
  1:
    payload: {height_m: 3.15, x_m: 1.93}
