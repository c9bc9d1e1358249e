format: 1
description: The standard messages, and vmm's own for each wheel, unit and coupling of any combination.
extends: j1939
dbc: [j1939.dbc, vmm.dbc]
signals:                        # {Unit} and {Axle} are read from the frame; these come before the standard sources
  unit{Unit}.axle{Axle}.left.wheel_speed_radps: VmmAxle.Left
  unit{Unit}.axle{Axle}.right.wheel_speed_radps: VmmAxle.Right
  unit{Unit}.axle{Axle}.load_n: VmmAxle.Load
  unit{Unit}.axle{Axle}.left.brake_torque_nm: VmmBrakeStatus.Left
  unit{Unit}.axle{Axle}.right.brake_torque_nm: VmmBrakeStatus.Right
  unit{Unit}.axle{Axle}.left.motor_torque_nm: VmmMotorStatus.Left
  unit{Unit}.axle{Axle}.right.motor_torque_nm: VmmMotorStatus.Right
  unit{Unit}.yaw_rate_radps: VmmUnitMotion.YawRate
  unit{Unit}.lateral_acceleration_mps2: VmmUnitMotion.LateralAcceleration
  unit{Unit}.longitudinal_acceleration_mps2: VmmUnitMotion.LongitudinalAcceleration
  unit{Unit}.articulation_rad: VmmCoupling.Articulation
  unit{Unit}.kingpin_force_n: {signal: VmmKingpin.Force, optional: true}
  unit{Unit}.state_of_charge: VmmBattery.StateOfCharge
  unit{Unit}.charge_limit_w: VmmBattery.ChargeLimit
  unit{Unit}.discharge_limit_w: VmmBattery.DischargeLimit
  unit0.x_m: VmmPosition.X
  unit0.y_m: VmmPosition.Y
  unit0.heading_rad: VmmHeading.Heading
  asked_force_n: VmmDriver.Force
  asked_steer_rad: VmmDriver.Steer
  gear: [VmmDriver.Gear, {signal: ETC2.SelectedGear, optional: true}, {signal: ETC2.CurrentGear, optional: true}]
  armed: {signal: VmmDriver.Armed, optional: true}
  clock_s: VmmDriver.Clock
commands:
  acceleration_mps2: null
  unit0.motor_share: null
  unit{Unit}.axle{Axle}.left.brake_torque_nm: VmmBrakeCommand.Left
  unit{Unit}.axle{Axle}.right.brake_torque_nm: VmmBrakeCommand.Right
  unit{Unit}.axle{Axle}.left.motor_torque_nm: VmmMotorCommand.Left
  unit{Unit}.axle{Axle}.right.motor_torque_nm: VmmMotorCommand.Right
  steer_rad: VmmSteerCommand.Angle
sent:
  VmmBrakeCommand: &own
    commanding: {Mode: 1}
    limiting: {Mode: 2}
    released: {Mode: 0}
    counter: Counter
    checksum: {signal: Checksum, rule: xbr}
  VmmMotorCommand: *own
  VmmSteerCommand: *own
