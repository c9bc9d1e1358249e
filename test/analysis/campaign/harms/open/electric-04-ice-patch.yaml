# Found by `vmm campaign`: side slip.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-04-ice-patch.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 7.07
road:
  friction: 0.8
  segments:
  - {radius_m: 879.0, turn_deg: 3.29}
  - {radius_m: 879.0, turn_deg: 9.54, friction: 0.11}
  - {radius_m: 879.0, turn_deg: 39.1}
start: {speed_kmh: 87.8}
driver:
- {at_s: 0.989, acceleration_mps2: -0.568}
- {at_s: 0.999, hold_steering: true}
sensor_model:
  absent: [wheel_speed_radps]
