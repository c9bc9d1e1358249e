# Found by `vmm campaign`, for tractor-semitrailer-06-ice-patch.yaml.
format: 1
extends: tractor-semitrailer-06-ice-patch.vehicle.yaml
units:
  0:
    mass_kg: 10700.0
    cog_height_m: 0.671
    axles:
      0:
        tyre: {slip_coefficient: 13.7}
      1:
        cornering_coefficient_per_rad: 5.32
        tyre: {slip_coefficient: 13.7}
  1:
    mass_kg: 14000.0
    cog_height_m: 0.671
    payload: {mass_kg: 18700.0, height_m: 1.39}
    front_coupling_x_m: 6.66
    axles:
      0:
        tyre: {slip_coefficient: 13.7}
