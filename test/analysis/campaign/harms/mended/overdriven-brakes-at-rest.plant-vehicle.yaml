# Found by `vmm campaign`, for overdriven-brakes-at-rest.yaml.
format: 1
extends: overdriven-brakes-at-rest.vehicle.yaml
units:
  0:
    axles:
      0:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
      1:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
      2:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
  1:
    axles:
      0:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
      1:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
      2:
        brake: {lag_s: 0.89, dead_time_s: 0.251}
