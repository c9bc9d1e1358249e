# The chassis is that of tractor-e-trailer. The loss maps are assumed, not measured: an idle loss that grows with speed,
# 3% of the power in the gears and the inverter, and a copper loss that grows with the square of the torque.
format: 1
extends: tractor-e-trailer
name: electric-long-haul
description: A laden 6x4 electric tractor and e-trailer with motor loss maps. Three of its four motors can disconnect.
load_share: 0.8                 # 40 t
assumed: [yaw_inertia_kgm2, cog_height_m, payload, battery, loss_map]
units:
  tractor:
    battery: {max_charge_kw: 400, max_discharge_kw: 550, state_of_charge: 0.8}
    axles:
      1:
        motor:
          loss_map: &map
            gear_ratio: 12
            speeds_rpm: [0, 3000, 6000, 9000]
            torques_nm: [0, 100, 200, 400, 600, 850, 1100]
            loss_kw:
              - [0.0, 0.6, 1.6, 4.6, 9.2, 17.1, 27.4]
              - [1.3, 2.9, 4.9, 10.4, 17.9, 29.8, 44.8]
              - [2.8, 5.4, 8.8, 18.0, 30.1, 49.6, 73.9]
              - [4.7, 8.5, 13.6, 27.5, 46.3, 76.7, 114.9]
      2: &disconnecting {motor: {loss_map: {<<: *map, disconnects: true}}}
  semitrailer:
    battery: {max_charge_kw: 300, max_discharge_kw: 400, state_of_charge: 0.8}
    axles: {0: *disconnecting, 1: *disconnecting}
