format: 1
parameters: {mass: 12000}
has_actuators: true
steps_per_tick: 2
start: {speed_mps: v0}
inputs:
  steer_rad: {variable: delta, unit: deg}
outputs:
  unit0.yaw_rate_radps: {variable: r, sign: -1, scale: 1, offset: 0}
