# After Xie and Pei (2024), section 4.1: their radius, friction, speed and moderate braking.
format: 1
description: An electric tractor brakes by regeneration alone, in a turn on snow, with the steering held.
vehicle: electric-tractor-semitrailer
prefer: tractor
duration_s: 60
road:
  friction: 0.3
  segments:
    - {radius_m: 72, turn_deg: 270}
start: {speed_kmh: 43}
driver:
  - {at_s: 2, hold_steering: true}
  - {at_s: 2, force_n: -20000}
