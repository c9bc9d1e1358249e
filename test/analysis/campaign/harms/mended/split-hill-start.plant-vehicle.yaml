# Found by `vmm campaign`, for split-hill-start.yaml.
format: 1
extends: split-hill-start.vehicle.yaml
units:
  0:
    axles:
      0:
        brake: {lag_s: 0.459, dead_time_s: 0.193}
      1:
        brake: {lag_s: 0.459, dead_time_s: 0.193}
  1:
    axles:
      0:
        brake: {lag_s: 0.459, dead_time_s: 0.193}
      1:
        brake: {lag_s: 0.459, dead_time_s: 0.193}
