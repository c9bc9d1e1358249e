# After Felez et al. (2018), section IV.A.1, which gives the starting speed and gap. The leader's speeds are assumed.
format: 1
description: The pilot follows a car whose speed changes, at 40 m plus 1.5 s times that speed.
vehicle: ehighway-truck
duration_s: 110
road:
  wire: true
  segments:
    - {length_m: 3000}
start: {speed_kmh: 54}
pilot: {speed_kmh: 90}
traffic:
  - name: leader
    ahead_m: 70
    speed_kmh: 54
    events:
      - {at_s: 20, speed_kmh: 72, acceleration_mps2: 0.3}
      - {at_s: 65, speed_kmh: 45, acceleration_mps2: 0.6}
