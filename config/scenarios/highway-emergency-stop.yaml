# After Felez et al. (2018), section IV.A.2, which gives the speeds and the time. The deceleration is assumed.
format: 1
description: The pilot catches up with a car, which then brakes as hard as it can.
vehicle: ehighway-truck
duration_s: 60
road:
  wire: true
  segments:
    - {length_m: 2000}
start: {speed_kmh: 54}
pilot: {speed_kmh: 90}
traffic:
  - name: leader
    ahead_m: 70
    speed_kmh: 72
    events:
      - {at_s: 35, speed_kmh: 0, acceleration_mps2: 8}
