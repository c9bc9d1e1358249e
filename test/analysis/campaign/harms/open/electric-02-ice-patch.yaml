# Found by `vmm campaign`: off track.
format: 1
vehicle: electric-tractor-semitrailer
plant_vehicle: electric-02-ice-patch.plant-vehicle.yaml
sensors: realistic
seed: 0
duration_s: 7.06
road:
  friction: 0.8
  segments:
  - {radius_m: 334.0, turn_deg: -7.84}
  - {radius_m: 334.0, turn_deg: -23.5, friction: 0.196}
  - {radius_m: 334.0, turn_deg: -103.0}
start: {speed_kmh: 82.3}
driver:
- {at_s: 2.06, acceleration_mps2: -1.91}
