# What the simulated drive has cost since its start. No controller reads it.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                         # The 10 ms step that this belongs to.
float64 net_consumed_kwh           # From batteries and the wire, less what has gone back into them.
float64 fuel_l                     # Of diesel.
float64 friction_brake_kwh         # Heat in the service brakes.
float64 retarder_kwh               # Heat in the retarders.
float64[] unit_drawn_kwh           # Per unit: electrical energy that its motors have taken.
float64[] unit_regenerated_kwh     # Per unit: likewise, given back.
float64[] unit_fuel_l              # Per unit.
float64[] unit_friction_brake_kwh  # Per unit.
