# After Felez et al. (2018), section IV.B. The road is their equation 77; the leader's speeds are assumed.
format: 1
description: The pilot follows a car along the road y = x − 200 sin(0.005 x).
vehicle: ehighway-truck
duration_s: 120
road:
  wire: true
  wave: {slope: 1, amplitude_m: -200, wavelength_m: 1256.637}
start: {speed_kmh: 54}
pilot: {speed_kmh: 90}
traffic:
  - name: leader
    ahead_m: 70
    speed_kmh: 54
    events:
      - {at_s: 10, speed_kmh: 72, acceleration_mps2: 0.3}
