# Found by `vmm campaign`, for electric-06-descent.yaml.
format: 1
extends: electric-06-descent.vehicle.yaml
units:
  0:
    mass_kg: 5650.0
    axles:
      0:
        brake: {dead_time_s: 0.18}
      1:
        cornering_coefficient_per_rad: 4.69
        brake: {dead_time_s: 0.18}
  1:
    mass_kg: 5710.0
    payload: {mass_kg: 27600.0}
    front_coupling_x_m: 7.0
    axles:
      0:
        brake: {dead_time_s: 0.18}
      1:
        brake: {dead_time_s: 0.18}
