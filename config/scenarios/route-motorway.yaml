# A route of our own making. It ends at the height at which it starts.
format: 1
description: 50 km of rolling motorway, with road works and an interchange.
vehicle: electric-long-haul
start: {speed_kmh: 80}
road:
  friction: 0.8
  segments:
    # Over the plain
    - {length_m: 1050, speed_kmh: 85}
    - {radius_m: 4000, turn_deg: 10, grade_percent: 0.5}
    - {length_m: 1350, grade_percent: 0.5}
    - {radius_m: 4000, turn_deg: -10, grade_percent: 1}
    - {length_m: 950, grade_percent: 1}
    - {radius_m: 1500, turn_deg: 15, grade_percent: 0.5}
    - {length_m: 1050}
    - {radius_m: 4000, turn_deg: -10, grade_percent: -0.5}
    - {length_m: 1200, grade_percent: -0.5}
    - {radius_m: 4000, turn_deg: 10, grade_percent: -1}
    - {length_m: 1250, grade_percent: -0.5}
    - {radius_m: 2500, turn_deg: -10, grade_percent: 0.5}
    - {length_m: 1000, grade_percent: 0.5}
    - {radius_m: 4000, turn_deg: 15}
    # Road works
    - {length_m: 650, speed_kmh: 60}
    - {radius_m: 800, turn_deg: -10}
    - {length_m: 800}
    - {radius_m: 800, turn_deg: 10}
    - {length_m: 250}
    # Over a ridge
    - {length_m: 1050, grade_percent: 1, speed_kmh: 85}
    - {radius_m: 1000, turn_deg: -30, grade_percent: 2}
    - {length_m: 900, grade_percent: 2.5}
    - {radius_m: 1000, turn_deg: 20, grade_percent: 2.5}
    - {length_m: 550, grade_percent: 3}
    - {radius_m: 1500, turn_deg: -30, grade_percent: 3}
    - {length_m: 800, grade_percent: 2.5}
    - {radius_m: 1000, turn_deg: 25, grade_percent: 2}
    - {length_m: 950, grade_percent: 1.5}
    - {radius_m: 1000, turn_deg: -25, grade_percent: 0.5}
    - {length_m: 1050}
    - {radius_m: 1500, turn_deg: 25, grade_percent: -1.5}
    - {length_m: 750, grade_percent: -2}
    - {radius_m: 1000, turn_deg: -15, grade_percent: -3}
    - {length_m: 850, grade_percent: -3}
    - {radius_m: 2500, turn_deg: 25, grade_percent: -3}
    - {length_m: 650, grade_percent: -2.5}
    - {radius_m: 2500, turn_deg: -30, grade_percent: -2}
    # An interchange
    - {length_m: 250, grade_percent: 1, speed_kmh: 50}
    - {radius_m: 80, turn_deg: 130, grade_percent: 0.5}
    - {length_m: 250}
    - {radius_m: 80, turn_deg: -120, grade_percent: -0.5}
    # Along a valley
    - {length_m: 1350, speed_kmh: 80}
    - {radius_m: 1200, turn_deg: 25, grade_percent: 0.5}
    - {length_m: 900, grade_percent: 0.5}
    - {radius_m: 3500, turn_deg: -25, grade_percent: 1}
    - {length_m: 900}
    - {radius_m: 2000, turn_deg: 25, grade_percent: -1}
    - {length_m: 1400, grade_percent: -0.5}
    - {radius_m: 1200, turn_deg: -25, grade_percent: 1}
    - {length_m: 1100, grade_percent: 1.5}
    - {radius_m: 2000, turn_deg: 10, grade_percent: 1}
    - {length_m: 1250, grade_percent: 1}
    - {radius_m: 1200, turn_deg: -20}
    - {length_m: 1350}
    - {radius_m: 3500, turn_deg: 10, grade_percent: -1}
    - {length_m: 1200, grade_percent: -1.5}
    - {radius_m: 1200, turn_deg: -25, grade_percent: -1.5}
    - {length_m: 1450, grade_percent: -1}
    - {radius_m: 3500, turn_deg: 15, grade_percent: 0.5}
    - {length_m: 1400, grade_percent: 0.5}
    - {radius_m: 1200, turn_deg: -15}
    - {length_m: 300}
    # Back to the height of the start
    - {length_m: 2000, grade_percent: -1.47}
