# For the controller trailer-alone. Every number of EBS11 and EBS12 is unconfirmed.
format: 1
description: A trailer's own bus, with the tractor's brake demand of ISO 11992 and vmm's messages for the rest.
dbc: [j1939.dbc, vmm.dbc]
signals:                        # assumed: 650 kPa gives the brakes' max_torque_nm
  trailer_brake_demand: {signal: EBS11.ServiceBrakeDemand, unit: "1", scale: 0.00153846}
  reverse: EBS12.ReverseGear
  speed_mps: EBS21.Speed
  unit1.load_n: EBS22.AxleLoadSum
  unit{Unit}.axle{Axle}.left.wheel_speed_radps: VmmAxle.Left
  unit{Unit}.axle{Axle}.right.wheel_speed_radps: VmmAxle.Right
  unit{Unit}.axle{Axle}.left.motor_torque_nm: VmmMotorStatus.Left
  unit{Unit}.axle{Axle}.right.motor_torque_nm: VmmMotorStatus.Right
  unit{Unit}.yaw_rate_radps: VmmUnitMotion.YawRate
  unit{Unit}.lateral_acceleration_mps2: VmmUnitMotion.LateralAcceleration
  unit{Unit}.longitudinal_acceleration_mps2: VmmUnitMotion.LongitudinalAcceleration
  unit{Unit}.kingpin_force_n: VmmKingpin.Force
  unit{Unit}.state_of_charge: VmmBattery.StateOfCharge
  unit{Unit}.charge_limit_w: VmmBattery.ChargeLimit
  unit{Unit}.discharge_limit_w: VmmBattery.DischargeLimit
commands:
  unit{Unit}.axle{Axle}.left.brake_torque_nm: VmmBrakeCommand.Left
  unit{Unit}.axle{Axle}.right.brake_torque_nm: VmmBrakeCommand.Right
  unit{Unit}.axle{Axle}.left.motor_torque_nm: VmmMotorCommand.Left
  unit{Unit}.axle{Axle}.right.motor_torque_nm: VmmMotorCommand.Right
sent:
  VmmBrakeCommand: &own
    commanding: {Mode: 1}
    released: {Mode: 0}
    counter: Counter
    checksum: {signal: Checksum, rule: xbr}
  VmmMotorCommand: *own
