# The range of each force in a UnitRequest that the unit can give now, in the order of its fields.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick       # The 10 ms step that this belongs to.
float64[] least  # Motor, driven brake, undriven brake and lateral force in N; yaw moment in Nm.
float64[] most   # Likewise.
