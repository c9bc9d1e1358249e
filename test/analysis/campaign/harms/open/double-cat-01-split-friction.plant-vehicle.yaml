# Found by `vmm campaign`, for double-cat-01-split-friction.yaml.
format: 1
extends: double-cat
units:
  0:
    mass_kg: 8920.0
    cog_height_m: 1.29
    payload: {height_m: 2.9}
    axles:
      1: {cornering_coefficient_per_rad: 5.82}
      2: {cornering_coefficient_per_rad: 5.82}
      3: {cornering_coefficient_per_rad: 5.82}
  1:
    mass_kg: 4090.0
    cog_height_m: 1.17
    payload: {height_m: 2.57}
  2:
    mass_kg: 4090.0
    cog_height_m: 1.17
    payload: {height_m: 2.57}
