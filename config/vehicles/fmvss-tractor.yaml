# The tractor is of our own making. The trailer follows 49 CFR 571.136, S6.3.5, which gives no mass for it.
format: 1
name: fmvss-tractor
description: A North American 6x4 diesel tractor, with the unbraked control trailer of FMVSS 136.
assumed: [tractor, mass_kg, cog_x_m, cog_height_m, track_m, roll_stiffness_nm_per_rad]
units:
  - name: tractor
    mass_kg: 8200
    cog_x_m: -1.95
    cog_height_m: 1.0
    rear_coupling_x_m: -4.35
    rear_coupling_height_m: 1.22
    axles:
      - {x_m: 0, steered: true, roll_stiffness_nm_per_rad: 2.0e5, brake: {max_torque_nm: 20000}}
      - x_m: -3.9
        <<: &driven
          track_m: 1.83
          roll_stiffness_nm_per_rad: 3.5e5      # air springs
          brake: {max_torque_nm: 26000}
          motor: {max_torque_nm: 25000, max_power_kw: 170, energy: diesel}
      - {x_m: -5.22, <<: *driven}
  - name: control-trailer
    mass_kg: 5000               # a flatbed, with its outriggers
    cog_x_m: 2.4
    cog_height_m: 1.1
    front_coupling_x_m: 6.7     # 6.4 to 7.01 m
    payload: {mass_kg: 13500, x_m: 6.7, height_m: 1.8}  # above the kingpin, and less than 0.61 m above the fifth wheel
    axles:
      - {x_m: 0, track_m: 1.85, roll_stiffness_nm_per_rad: 1.0e5, brake: false}   # soft, as the flatbed twists
