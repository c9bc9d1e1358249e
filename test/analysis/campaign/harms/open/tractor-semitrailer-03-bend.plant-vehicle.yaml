# Found by `vmm campaign`, for tractor-semitrailer-03-bend.yaml.
format: 1
extends: tractor-semitrailer
units:
  0:
    mass_kg: 13000.0
    cog_height_m: 0.789
    axles:
      0: {cornering_coefficient_per_rad: 7.74}
      1: {cornering_coefficient_per_rad: 7.2}
  1:
    mass_kg: 17100.0
    cog_height_m: 0.789
    payload: {height_m: 1.63}
