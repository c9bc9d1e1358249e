# Erdinc et al. (2023), section 3: 4 speeds × 101 × 101 runs.
format: 1
kind: friction-use
description: How hard tractor and trailer can brake in a turn on snow (Erdinc et al., 2023).
vehicle: tractor-semitrailer
friction: 0.3
radius_m: 72
speeds_kmh: [30, 35, 40, 45]
quadrant: braking
points: 101
tractor_slip_deg: 5
trailer_slip_deg: 3
