# Found by `vmm campaign`, for electric-02-ice-patch.yaml.
format: 1
extends: electric-tractor-semitrailer
units:
  0:
    mass_kg: 8790.0
    axles:
      0:
        cornering_coefficient_per_rad: 4.53
        tyre: {slip_coefficient: 11.1}
      1:
        cornering_coefficient_per_rad: 4.43
        tyre: {slip_coefficient: 11.1}
  1:
    mass_kg: 8890.0
    front_coupling_x_m: 7.28
    axles:
      0:
        tyre: {slip_coefficient: 11.1}
      1:
        tyre: {slip_coefficient: 11.1}
