format: 1
description: A route for vmm size-battery. The wire is missing under a bridge, and all the way up a hill.
vehicle: ehighway-truck
duration_s: 150
road:
  wire:
    gaps:
      - {from_m: 200, to_m: 260}
      - {from_m: 500, to_m: 1500}
  segments:
    - {length_m: 600}
    - {length_m: 700, grade_percent: 2}
    - {length_m: 500, grade_percent: -3}
start: {speed_kmh: 80}
pilot: {speed_kmh: 80}
