# Andersson and Hansson (2022), section 3.3.2: 48 × 10 × 20 × 41 runs. The even spacing is assumed.
format: 1
kind: trailer-torque
description: The torque that an electric trailer may give in a turn, from 393,600 runs (Andersson and Hansson, 2022).
vehicle: tractor-e-trailer
least_radius_m: 10
most_radius_m: 100
radii: 48
frictions: 10
most_speed_kmh: 90
speeds: 20
torques: 41
