# After Felez et al. (2018), section IV.C. The road is their equation 79, with the lanes 3.75 m apart all along it.
# They give the starting speeds and the order of events; the leader's later speeds are assumed.
format: 1
description: The pilot gives up an overtaking when the leader speeds up, and later completes one on the battery.
vehicle: ehighway-truck
duration_s: 135
road:
  lanes: 2
  wire: true
  wave: {slope: 1, amplitude_m: -400, wavelength_m: 2513.274}
start: {speed_kmh: 54}
pilot: {speed_kmh: 90}
traffic:
  - name: leader
    ahead_m: 70
    speed_kmh: 54
    events:
      - {at_s: 20, speed_kmh: 85, acceleration_mps2: 1}
      - {at_s: 40, speed_kmh: 60, acceleration_mps2: 0.5}
  - name: left
    lane: 1
    ahead_m: -5
    speed_kmh: 77.4
    events:
      - {at_s: 100, speed_kmh: 75.6}
