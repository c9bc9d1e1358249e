# Table 3 of Felez et al. (2018). As printed, three of its curves give negative or huge values; ours are marked.
# Table 1 gives the energy and the mass. The limits of voltage and current are assumed.
format: 1
description: The small lithium cell of Felez et al. (2018). Its resistance is high, so a pack gives little power.
capacity_ah: 2.2
nominal_voltage_v: 3.7
mass_kg: 0.043
min_voltage_v: 2.75
max_voltage_v: 4.2
max_discharge_a: 22
max_charge_a: 4.4
curves: polynomial
open_circuit_v: [3, 13.43, -90.04, 284.3, -453.6, 355.9, -108.9]
discharging:
  resistance_ohm: [0.048, 0.144, -0.458, 0.497, -0.129, -0.05]
  branches:
    - resistance_ohm: [0.146, -1.059, 4.87, -10.13, 9.508, -3.302]
      capacitance_f: [0.742, 9.068, -30.71, 32.55, -7.36, -3.462]
    - resistance_ohm: 0.04                                            # ours
      capacitance_f: [239.5, -14.76, 264.2, -825.0, 947.2, -371.2]
    - resistance_ohm: [0.148, -1.198, 3.595, -4.36, 1.834]
      capacitance_f: [493.9, 3.0e7, -1.0e8, 2.0e8, -9.0e7]
charging:
  resistance_ohm: [0.051, 0.208, -1.115, 2.166, -1.777, 0.53]
  branches:
    - resistance_ohm: [0.113, -0.972, 5.093, -11.28, 10.91, -3.85]    # ours: the sign of a1
      capacitance_f: [0.994, 14.52, -91.98, 199, -179.7, 57.92]       # ours: the sign of a5
    - resistance_ohm: 0.04                                            # ours
      capacitance_f: [216.5, 28.31, -166.4, 431.2, -491.5, 199.6]
    - resistance_ohm: [0.148, -1.198, 3.595, -4.36, 1.834]
      capacitance_f: [493.9, 3.0e7, -1.0e8, 2.0e8, -9.0e7]
