# Published values are from Andersson and Hansson (2022). All others are assumed, or are defaults.
format: 1
name: tractor-e-trailer
description: A 6x4 electric tractor and a semitrailer with two driven axles (Andersson and Hansson, 2022).
load_share: 0                   # the thesis's trailer is nearly empty
drag_area_m2: 5.2               # published, equation 2.7
assumed: [yaw_inertia_kgm2, cog_height_m, payload, battery]
units:
  - name: tractor
    mass_kg: 10250              # by statics, from the axle loads of table B.1
    yaw_inertia_kgm2: 4.0e4     # assumed
    cog_x_m: -1.5344            # published, table B.1
    cog_height_m: 1.0           # assumed
    rear_coupling_x_m: -3.7     # published, equation B.1
    battery: {capacity_kwh: 450}    # assumed
    axles:                      # places, tracks and radii published, table B.1
      - x_m: 0.0
        track_m: 2.09
        wheel_radius_m: 0.43
        steered: true
        brake: &brake {lag_s: 0.5}  # published, equation 2.2
      - x_m: -3.4
        <<: &drive-axle
          track_m: 1.85
          wheel_radius_m: 0.43
          group: drive
          brake: *brake
          # published: 6,500 Nm and 125 kW per wheel, equations 4.25 to 4.28; the lag, equation 2.1
          motor: &motor {max_torque_nm: 13000, max_power_kw: 250, lag_s: 0.3, per_wheel: true}
      - {x_m: -4.77, <<: *drive-axle}
  - name: semitrailer
    mass_kg: 11750              # by statics, from the axle loads of table B.1
    yaw_inertia_kgm2: 1.9e5     # assumed
    cog_x_m: 1.2064             # published, table B.1
    cog_height_m: 1.5           # assumed
    front_coupling_x_m: 6.4     # published, equation B.2
    payload: {mass_kg: 22000, height_m: 2.0}    # assumed
    battery: {capacity_kwh: 300}                # assumed
    axles:                      # places, tracks and radii published, table B.1
      - {x_m: 0.0, track_m: 2.05, wheel_radius_m: 0.47, group: bogie, brake: *brake, motor: *motor}
      - {x_m: -1.3, track_m: 2.05, wheel_radius_m: 0.47, group: bogie, brake: *brake, motor: *motor}
      - {x_m: -2.6, track_m: 2.05, wheel_radius_m: 0.47, group: bogie, brake: *brake}
