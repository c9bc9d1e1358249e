format: 1
scenario: brake-in-turn
set: {sensors: realistic}
ladder: {key: start.speed_kmh, label: "speed, km/h", first: 30, step: 2, last: 60, at_most: {max_side_slip_deg: 5}}
