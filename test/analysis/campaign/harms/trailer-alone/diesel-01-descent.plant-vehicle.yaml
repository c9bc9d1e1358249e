# Found by `vmm campaign`, for diesel-01-descent.yaml.
format: 1
extends: diesel-01-descent.vehicle.yaml
units:
  0: {mass_kg: 8530.0}
  1:
    mass_kg: 9720.0
    axles:
      0: {cornering_coefficient_per_rad: 8.02, roll_steer: 0.05}
      1: {cornering_coefficient_per_rad: 8.02, roll_steer: 0.05}
      2: {cornering_coefficient_per_rad: 8.02, roll_steer: 0.05}
