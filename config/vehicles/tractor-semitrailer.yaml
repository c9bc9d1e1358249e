# Published values are from the table in section 5 of Erdinc et al. (2023). All others are assumed, or are defaults.
# The paper lumps each axle group into one axle. Its wheel springs k and dampers d are given here in roll: k w² / 2.
format: 1
name: tractor-semitrailer
description: A tractor and a lightly loaded semitrailer, both able to regenerate (Erdinc et al., 2023).
load_share: 0                   # the paper's load is part of the semitrailer's mass
assumed: [motor, payload, brake, rear_x_m]
units:
  - name: tractor
    mass_kg: 10250              # published
    yaw_inertia_kgm2: 48758     # published
    roll_inertia_kgm2: 4914.8   # published
    cog_x_m: -1.534             # published
    cog_height_m: 0.92          # published
    rear_coupling_x_m: -3.7725  # published
    rear_coupling_height_m: 1.013               # published
    rear_coupling_roll_stiffness_nm_per_rad: 0  # published: the coupling is free in roll
    axles:                      # all published but the motor and the brake
      - x_m: 0.0
        track_m: 2.0
        steered: true
        cornering_coefficient_per_rad: 6
        roll_centre_height_m: 0.413
        roll_stiffness_nm_per_rad: 465100
        roll_damping_nms_per_rad: 14119
      - x_m: -4.085
        track_m: 2.0
        cornering_coefficient_per_rad: 6
        roll_centre_height_m: 0.83
        roll_stiffness_nm_per_rad: 922600
        roll_damping_nms_per_rad: 33962
        motor: {max_torque_nm: 25000, max_power_kw: 450}    # assumed
  - name: semitrailer
    mass_kg: 13500              # published
    yaw_inertia_kgm2: 83913     # published
    roll_inertia_kgm2: 4357.7   # published
    cog_x_m: 1.9315             # published
    cog_height_m: 0.92          # published
    front_coupling_x_m: 7.05    # published
    rear_x_m: -4.0              # assumed
    payload: {mass_kg: 16000, height_m: 1.9}    # assumed
    axles:                      # all published but the motor and the brake
      - x_m: 0.0
        track_m: 2.0
        cornering_coefficient_per_rad: 6
        roll_centre_height_m: 0.52
        roll_stiffness_nm_per_rad: 3.0e6
        roll_damping_nms_per_rad: 60000
        motor: {max_torque_nm: 20000, max_power_kw: 360}    # assumed
        brake: {max_torque_nm: 120000}                      # assumed, for the whole group
