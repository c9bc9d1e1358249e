# Found by `vmm campaign`, for electric-14-split-friction.yaml.
format: 1
extends: electric-14-split-friction.vehicle.yaml
units:
  0:
    mass_kg: 6000.0
    cog_height_m: 0.697
    axles:
      0: {cornering_coefficient_per_rad: 4.26}
  1:
    mass_kg: 6080.0
    cog_height_m: 0.962
    payload: {mass_kg: 31000.0, height_m: 2.54}
    front_coupling_x_m: 6.06
