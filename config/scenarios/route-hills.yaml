# A route of our own making. It ends at the height at which it starts.
format: 1
description: 29 km of country road over three hills, with bends and two villages.
vehicle: electric-long-haul
start: {speed_kmh: 70}
road:
  friction: 0.8
  segments:
    # The first hill
    - {length_m: 350, grade_percent: 1, speed_kmh: 80}
    - {radius_m: 200, turn_deg: 50, grade_percent: 2}
    - {length_m: 300, grade_percent: 2.5}
    - {radius_m: 200, turn_deg: -45, grade_percent: 3.5}
    - {length_m: 500, grade_percent: 4}
    - {radius_m: 500, turn_deg: 25, grade_percent: 5}
    - {length_m: 350, grade_percent: 5.5}
    - {radius_m: 200, turn_deg: -45, grade_percent: 6}
    - {length_m: 450, grade_percent: 5.5}
    - {radius_m: 200, turn_deg: 40, grade_percent: 4.5}
    - {length_m: 500, grade_percent: 4.5}
    - {radius_m: 200, turn_deg: -35, grade_percent: 3}
    - {length_m: 450, grade_percent: 2.5}
    - {radius_m: 500, turn_deg: 45, grade_percent: 0.5}
    - {length_m: 400, grade_percent: -1}
    - {radius_m: 500, turn_deg: -30, grade_percent: -2.5}
    - {length_m: 400, grade_percent: -3.5}
    - {radius_m: 300, turn_deg: 55, grade_percent: -4.5}
    - {length_m: 500, grade_percent: -5}
    - {radius_m: 300, turn_deg: -35, grade_percent: -6}
    - {length_m: 550, grade_percent: -5.5}
    - {radius_m: 200, turn_deg: 45, grade_percent: -4.5}
    - {length_m: 300, grade_percent: -4}
    - {radius_m: 300, turn_deg: -25, grade_percent: -3}
    - {length_m: 350, grade_percent: -2.5}
    - {radius_m: 300, turn_deg: 45, grade_percent: -1.5}
    # A village
    - {length_m: 350, speed_kmh: 50}
    - {radius_m: 120, turn_deg: -55}
    - {length_m: 300}
    - {radius_m: 120, turn_deg: 50}
    - {length_m: 300}
    # The second hill
    - {length_m: 400, grade_percent: 2, speed_kmh: 70}
    - {radius_m: 180, turn_deg: -70, grade_percent: 3}
    - {length_m: 450, grade_percent: 3.5}
    - {radius_m: 120, turn_deg: 50, grade_percent: 5}
    - {length_m: 500, grade_percent: 5}
    - {radius_m: 300, turn_deg: -45, grade_percent: 6}
    - {length_m: 450, grade_percent: 6.5}
    - {radius_m: 120, turn_deg: 35, grade_percent: 7}
    - {length_m: 300, grade_percent: 6.5}
    - {radius_m: 120, turn_deg: -65, grade_percent: 6}
    - {length_m: 400, grade_percent: 6}
    - {radius_m: 120, turn_deg: 70, grade_percent: 5}
    - {length_m: 400, grade_percent: 4.5}
    - {radius_m: 300, turn_deg: -75, grade_percent: 3.5}
    - {length_m: 450, grade_percent: 2}
    - {radius_m: 120, turn_deg: 50}
    - {length_m: 350}
    - {radius_m: 300, turn_deg: -35, grade_percent: -1.5}
    - {length_m: 350, grade_percent: -2}
    - {radius_m: 300, turn_deg: 35, grade_percent: -3}
    - {length_m: 300, grade_percent: -3.5}
    - {radius_m: 180, turn_deg: -70, grade_percent: -4.5}
    - {length_m: 300, grade_percent: -5}
    - {radius_m: 120, turn_deg: 50, grade_percent: -6}
    - {length_m: 450, grade_percent: -6}
    - {radius_m: 180, turn_deg: -55, grade_percent: -6.5}
    - {length_m: 550, grade_percent: -6.5}
    - {radius_m: 300, turn_deg: 55, grade_percent: -6.5}
    - {length_m: 450, grade_percent: -6}
    - {radius_m: 300, turn_deg: -55, grade_percent: -4.5}
    - {length_m: 550, grade_percent: -4}
    - {radius_m: 180, turn_deg: 60, grade_percent: -2.5}
    - {length_m: 300, grade_percent: -2}
    # Another village
    - {length_m: 250, speed_kmh: 30}
    - {radius_m: 25, turn_deg: -85}
    - {length_m: 300}
    - {radius_m: 25, turn_deg: 90}
    - {length_m: 150}
    # The third hill
    - {length_m: 450, grade_percent: 1, speed_kmh: 80}
    - {radius_m: 250, turn_deg: -20, grade_percent: 2}
    - {length_m: 600, grade_percent: 2}
    - {radius_m: 400, turn_deg: 20, grade_percent: 3}
    - {length_m: 650, grade_percent: 3}
    - {radius_m: 250, turn_deg: -30, grade_percent: 4.5}
    - {length_m: 450, grade_percent: 4.5}
    - {radius_m: 250, turn_deg: 30, grade_percent: 4.5}
    - {length_m: 500, grade_percent: 4}
    - {radius_m: 250, turn_deg: -35, grade_percent: 3}
    - {length_m: 400, grade_percent: 2.5}
    - {radius_m: 600, turn_deg: 25, grade_percent: 1}
    - {length_m: 500}
    - {radius_m: 250, turn_deg: -25, grade_percent: -1.5}
    - {length_m: 550, grade_percent: -2}
    - {radius_m: 250, turn_deg: 45, grade_percent: -3.5}
    - {length_m: 650, grade_percent: -4}
    - {radius_m: 250, turn_deg: -20, grade_percent: -4.5}
    - {length_m: 450, grade_percent: -4.5}
    - {radius_m: 600, turn_deg: 40, grade_percent: -3.5}
    - {length_m: 400, grade_percent: -3}
    - {radius_m: 400, turn_deg: -25, grade_percent: -2}
    - {length_m: 500, grade_percent: -2}
    # Back to the height of the start
    - {length_m: 1500, grade_percent: 0.08}
