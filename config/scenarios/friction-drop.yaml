format: 1
description: An electric tractor brakes gently by regeneration in a wide turn, and runs from a dry road onto ice with the steering held.
vehicle: electric-tractor-semitrailer
prefer: tractor
sensors: realistic
duration_s: 30
road:
  friction: 0.8
  segments:
    - {radius_m: 200, turn_deg: 25}
    - {radius_m: 200, turn_deg: 90, friction: 0.2}
start: {speed_kmh: 60}
driver:
  - {at_s: 1, force_n: -25000}
  - {at_s: 5.5, hold_steering: true}
