# After Felez et al. (2018), section IV.D.1, which gives the speeds and the 120 s off the line.
# A leader at exactly 23 m/s is not overtaken, so this one drives at 22.95.
format: 1
description: The longest overtaking, which sizes the battery. It is held to 24 m/s, and given up when nearly done.
vehicle: ehighway-truck
duration_s: 150
road:
  lanes: 2
  wire: true
  segments:
    - {length_m: 3300}
start: {speed_kmh: 82.6}
pilot: {speed_kmh: 90}
traffic:
  - name: leader
    ahead_m: 74.4
    speed_kmh: 82.6
    events:
      - {at_s: 102.5, speed_kmh: 90}
  - name: left
    lane: 1
    ahead_m: 60
    speed_kmh: 86.4
