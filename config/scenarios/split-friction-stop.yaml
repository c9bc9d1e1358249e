format: 1
description: A firm stop with snow under the left wheels and dry asphalt under the right.
vehicle: electric-tractor-semitrailer
duration_s: 20
road:
  friction: 0.8
  segments: [{length_m: 400, friction_left: 0.2}]
start: {speed_kmh: 60}
driver:
  - {at_s: 1, acceleration_mps2: -4}
