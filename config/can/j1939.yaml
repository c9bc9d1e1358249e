format: 1
description: Standard messages only, SAE J1939 on the tractor and ISO 11992 to the first trailer.
dbc: [j1939.dbc]
steering_ratio: 20              # assumed: measure yours
tick_on: VDC2
signals:                        # of several sources, the first that has a value counts
  speed_mps: [CCVS.Speed, EBC2.FrontAxleSpeed]
  steering_wheel_rad: VDC2.SteeringWheelAngle
  unit0.yaw_rate_radps: VDC2.YawRate
  unit0.lateral_acceleration_mps2: VDC2.LateralAcceleration
  unit0.longitudinal_acceleration_mps2: VDC2.LongitudinalAcceleration
  unit0.axle0.left.wheel_speed_radps: {signal: EBC2.FrontLeft, plus: FrontAxleSpeed}
  unit0.axle0.right.wheel_speed_radps: {signal: EBC2.FrontRight, plus: FrontAxleSpeed}
  unit0.axle1.left.wheel_speed_radps: {signal: EBC2.Rear1Left, plus: FrontAxleSpeed}
  unit0.axle1.right.wheel_speed_radps: {signal: EBC2.Rear1Right, plus: FrontAxleSpeed}
  unit0.axle2.left.wheel_speed_radps: {signal: EBC2.Rear2Left, plus: FrontAxleSpeed}
  unit0.axle2.right.wheel_speed_radps: {signal: EBC2.Rear2Right, plus: FrontAxleSpeed}
  # Assumed: the upper half of the location counts the axles from the front, and the lower is "no single tyre".
  unit0.axle0.load_n: {signal: VW.AxleWeight, when: {AxleLocation: 0x0F}}
  unit0.axle1.load_n: {signal: VW.AxleWeight, when: {AxleLocation: 0x1F}}
  unit0.axle2.load_n: {signal: VW.AxleWeight, when: {AxleLocation: 0x2F}}
  unit0.axle3.load_n: {signal: VW.AxleWeight, when: {AxleLocation: 0x3F}}
  unit1.load_n: {signal: EBS22.AxleLoadSum, address: 200}
  slip_control_active: [EBC1.AbsActive, EBC1.AsrBrakeActive, EBC1.AsrEngineActive, EBS21.AbsActive]
  stability_control_active:
    [VDC1.YawBrakeControl, VDC1.YawEngineControl, VDC1.RollOverBrakeControl, VDC1.RollOverEngineControl, EBS21.VdcActive]
  accelerator_pedal: EEC2.AcceleratorPedal
  brake_pedal: EBC1.BrakePedal
  brake_switch: [CCVS.BrakeSwitch, EBC1.BrakeSwitch]
  # What is optional is left out by a map that extends this one with a DBC of its own that lacks it.
  cruise_active: {signal: CCVS.CruiseActive, optional: true}
  asked_torque_share: {signal: EEC1.DriversDemandTorque, optional: true}
  gear:                         # the current gear is neutral during a shift
    - {signal: ETC2.SelectedGear, optional: true}
    - {signal: ETC2.CurrentGear, optional: true}
  reverse: EBS12.ReverseGear    # only where no gear is known, as in a log of the trailer's bus
  retarder_share: {signal: ERC1.ActualTorque, sign: -1, optional: true}
  brake_request_refused: {signal: EBC5.XbrSystemState, true_for: [1, 2], optional: true}
  engine_speed_radps: EEC1.EngineSpeed
  engine_torque_share: EEC1.ActualTorque
commands:
  acceleration_mps2: XBR.AccelerationDemand
  unit0.motor_share: TSC1.Torque
sent:                           # raw numbers
  XBR:                          # service brakes only; the truck takes the greater of this and the pedal
    commanding: {ControlMode: 2, Priority: 2, EnduranceBrakeMode: 0}
    released: {ControlMode: 0, Priority: 3, EnduranceBrakeMode: 0}
    idle_period_s: 0.2
    counter: Counter
    checksum: {signal: Checksum, rule: xbr}
  TSC1:
    commanding: {ControlMode: 2, Priority: 2}
    limiting: {ControlMode: 3, Priority: 2, Speed: 0xFAFF}
    released: {ControlMode: 0, Priority: 3}
    counter: Counter
    counter_period: 8
    checksum: {signal: Checksum, rule: tsc1}
