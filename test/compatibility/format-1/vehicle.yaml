format: 1
name: my-truck
units:
  - name: tractor
    mass_kg: 8200
    yaw_inertia_kgm2: 24000
    cog_x_m: -1.2
    cog_height_m: 1.0
    rear_coupling_x_m: -3.2
    axles:
      - {x_m: 0.0, track_m: 2.05, steered: true, cornering_coefficient_per_rad: 6.0}
      - {x_m: -3.8, track_m: 1.85, motor: {max_torque_nm: 20000, max_power_kw: 400}}
  - name: semitrailer
    mass_kg: 24000
    yaw_inertia_kgm2: 380000
    cog_x_m: 1.3
    cog_height_m: 1.8
    front_coupling_x_m: 6.4
    axles:
      - {x_m: 0.0, group: bogie}
      - {x_m: -1.3, group: bogie}
      - {x_m: -2.6, group: bogie}
