# Found by `vmm campaign`, for e-trailer-01-descent.yaml.
format: 1
extends: e-trailer-01-descent.vehicle.yaml
units:
  1:
    payload: {x_m: 0.0564}
    axles:
      0:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
      1:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
      2:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
  0:
    axles:
      0:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
      1:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
      2:
        brake: {lag_s: 0.73, dead_time_s: 0.203}
