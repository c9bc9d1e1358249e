format: 1
description: A motorway exit that tightens from a radius of 150 m to 50 m, and a driver who does not slow down.
vehicle: electric-tractor-semitrailer
duration_s: 30
road:
  friction: 0.85
  segments:
    - {length_m: 20}
    - {length_m: 40, transition: true}
    - {radius_m: 150, turn_deg: -25}
    - {length_m: 60, transition: true}
    - {radius_m: 50, turn_deg: -100}
start: {speed_kmh: 58}
