# Found by `vmm campaign`: side slip.
format: 1
vehicle: tractor-semitrailer-06-ice-patch.vehicle.yaml
plant_vehicle: tractor-semitrailer-06-ice-patch.plant-vehicle.yaml
sensors: realistic
seed: 727
duration_s: 7.0
road:
  friction: 0.8
  segments:
  - {radius_m: 470.0, turn_deg: 5.17}
  - {radius_m: 470.0, turn_deg: 15.5, friction: 0.121}
  - {radius_m: 470.0, turn_deg: 73.1}
start: {speed_kmh: 76.4}
driver:
- {at_s: 1, acceleration_mps2: -1.22}
- {at_s: 1.01, hold_steering: true}
