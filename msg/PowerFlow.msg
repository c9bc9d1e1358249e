# Each unit's electrical power. What the line and the battery give, the motors take.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                   # The 10 ms step that this belongs to.
float64[] line_power_w       # Per unit: from the overhead line.
float64[] battery_power_w    # Per unit: from its battery's terminals; negative charges it.
float64[] motor_power_w      # Per unit: to its motors; negative when they regenerate.
float64[] voltage_v          # Per unit: at its motors; NaN where neither the line nor cells set it.
float64[] battery_limit_w    # Per unit: the most that its motors could propel with off the line, at the wheels.
float64[] pantograph_height  # Per unit: from 0, down or absent, to 1, at the wire's height.
float64 consumed_kwh         # Electrical energy that the motors have taken since the start.
