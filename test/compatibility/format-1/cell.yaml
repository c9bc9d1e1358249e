# Every value is assumed: round figures of the size found in cells for hybrid vehicles, not those of one product.
format: 1
description: A generic 20 Ah NMC cell built for power, with a voltage that rises steadily with its charge.
capacity_ah: 20
nominal_voltage_v: 3.7
mass_kg: 0.55
min_voltage_v: 2.8
max_voltage_v: 4.2
max_discharge_a: 200
max_charge_a: 80
open_circuit_v: [3.0, 3.45, 3.55, 3.61, 3.65, 3.70, 3.78, 3.87, 3.96, 4.06, 4.17]
discharging:
  resistance_ohm: [0.0022, 0.0014, 0.0012, 0.0012, 0.0012]
  branches:
    - {resistance_ohm: 0.0004, capacitance_f: 5000}
    - {resistance_ohm: 0.0007, capacitance_f: 60000}
