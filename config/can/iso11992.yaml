# For a computer that sits in the line to the trailer, in the tractor's place. Every number of EBS11 is unconfirmed.
format: 1
description: As j1939, and the trailer's brakes by ISO 11992 on a bus of their own.
extends: j1939
commands:                       # assumed: 650 kPa gives the brakes' max_torque_nm
  unit1.brake_share: {signal: EBS11.ServiceBrakeDemand, unit: "1", scale: 0.00153846}
buses:
  - {name: tractor, channel: can0}
  - {name: trailer, channel: can1, address: null, messages: [EBS11, EBS12, EBS21, EBS22]}
