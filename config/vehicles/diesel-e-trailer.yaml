# All values are our own, and typical of their kind.
format: 1
name: diesel-e-trailer
description: A 4x2 diesel tractor with a retarder, and a semitrailer with one electric axle and a kingpin force sensor.
assumed: [tractor, semitrailer]
units:
  - name: tractor
    mass_kg: 7900
    cog_x_m: -1.1
    rear_coupling_x_m: -3.1
    axles:
      - {x_m: 0, steered: true}
      - x_m: -3.7
        track_m: 1.83
        motor: {max_torque_nm: 55000, max_power_kw: 340, energy: diesel}
        retarder: {max_torque_nm: 14000, max_power_kw: 500}
  - name: semitrailer
    mass_kg: 9000
    cog_x_m: 0.5
    front_coupling_x_m: 6.4
    kingpin_sensor: true
    payload: {mass_kg: 23000, x_m: 1.3, height_m: 2.1}
    battery: {capacity_kwh: 200, max_charge_kw: 250, max_discharge_kw: 300, state_of_charge: 0.7}
    axles:
      - {x_m: 0}
      - {x_m: -1.31, motor: {max_torque_nm: 13000, max_power_kw: 300}}
      - {x_m: -2.62}
