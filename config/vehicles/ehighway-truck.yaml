# Published values are from table 2 of Felez et al. (2018). All others are assumed, or are defaults.
# The paper lumps the semitrailer's three axles into one. Its cornering stiffnesses are given here over the static
# loads, with 8.11e5 N/rad for the tractor's rear axle: at the printed 8.11e4 the truck diverges above 7 m/s.
format: 1
name: ehighway-truck
description: A 40-tonne electric tractor and semitrailer with a pantograph (Felez et al., 2018).
assumed: [max_torque_nm, efficiency, circuit, rear_x_m, roll_stiffness_nm_per_rad, battery.state_of_charge]
units:
  - name: tractor
    mass_kg: 7500               # published
    yaw_inertia_kgm2: 2.66e4    # published
    cog_x_m: -1.11              # published
    rear_coupling_x_m: -2.92    # published
    pantograph: true
    battery:                    # published: the pack of figure 35, 139 kWh
      cell: felez
      series: 190
      parallel: 90
      state_of_charge: 0.8
      max_state_of_charge: 1
    axles:                      # places, tracks, radii and stiffnesses are published
      - {x_m: 0.0, track_m: 2.2, wheel_radius_m: 0.35, steered: true, cornering_coefficient_per_rad: 2.478}
      - x_m: -3.6
        track_m: 2.2
        wheel_radius_m: 0.35
        cornering_coefficient_per_rad: 6.592
        motor:
          max_power_kw: 355     # published: 476 hp
          max_torque_nm: 16000
          efficiency: 0.95
          circuit: {torque_nm_per_a: 25, resistance_ohm: 0.05}
  - name: semitrailer
    mass_kg: 32550              # published
    yaw_inertia_kgm2: 5.35e5    # published
    cog_x_m: 3.15               # published
    front_coupling_x_m: 8.13    # published
    rear_x_m: -3.9
    axles:
      - x_m: 0.0
        track_m: 2.2
        wheel_radius_m: 0.35
        wheel_inertia_kgm2: 45
        cornering_coefficient_per_rad: 5.726
        roll_stiffness_nm_per_rad: 4.5e6
        brake: {max_torque_nm: 120000}
