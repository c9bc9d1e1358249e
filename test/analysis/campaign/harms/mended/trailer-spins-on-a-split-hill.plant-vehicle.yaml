# Found by `vmm campaign`, for trailer-spins-on-a-split-hill.yaml.
format: 1
extends: trailer-spins-on-a-split-hill.vehicle.yaml
units:
  0:
    mass_kg: 11600.0
    cog_height_m: 0.988
    axles:
      0:
        cornering_coefficient_per_rad: 4.5
        steer_compliance_deg_per_kn: 0.02
        tyre: {slip_coefficient: 12.2}
      1:
        cornering_coefficient_per_rad: 7.1
        roll_steer: 0.05
        tyre: {slip_coefficient: 12.2}
      2:
        cornering_coefficient_per_rad: 7.1
        roll_steer: 0.05
        tyre: {slip_coefficient: 12.2}
  1:
    mass_kg: 13300.0
    cog_height_m: 1.48
    payload: {mass_kg: 22700.0, height_m: 2.29, x_m: 1.52}
    front_coupling_x_m: 6.91
    axles:
      0:
        cornering_coefficient_per_rad: 7.27
        roll_steer: 0.05
        tyre: {slip_coefficient: 12.2}
      1:
        cornering_coefficient_per_rad: 7.27
        roll_steer: 0.05
        tyre: {slip_coefficient: 12.2}
      2:
        cornering_coefficient_per_rad: 7.27
        roll_steer: 0.05
        tyre: {slip_coefficient: 12.2}
