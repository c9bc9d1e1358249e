format: 1
description: The highest speed from which the truck stops in its lane on split friction.
scenario: split-friction-stop
set: {sensors: realistic}
ladder:
  key: start.speed_kmh
  label: speed, km/h
  first: 30
  step: 5
  last: 100
  at_most: {wheel_lift_s: 0, max_path_error_m: 0.6, max_side_slip_deg: 5}
