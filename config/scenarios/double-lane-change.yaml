format: 1
description: Over by a lane of 3.5 m within 42 m, along it for 25 m, and back. The course is our own.
vehicle: electric-tractor-semitrailer
duration_s: 25
road:
  friction: 0.8
  segments:
    - {length_m: 30}
    - {radius_m: 126, turn_deg: 9.56}
    - {radius_m: 126, turn_deg: -9.56}
    - {length_m: 25}
    - {radius_m: 126, turn_deg: -9.56}
    - {radius_m: 126, turn_deg: 9.56}
    - {length_m: 70}
start: {speed_kmh: 60}
