# What only the simulator knows. No controller reads it.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                # The 10 ms step that this belongs to.
string outcome            # Empty while the run goes on.
float64 distance_m        # Along the road, or driven on an open plain.
float64 path_error_m      # Of the first axle, left of the road's centre; 0 on an open plain.
float64[] tyre_force_x_n  # Per wheel, along it.
float64[] tyre_force_y_n  # Per wheel, across it.
float64[] wheel_load_n    # Per wheel.
float64[] wheel_friction  # Per wheel: the road's friction under it.
float64 regenerated_kwh   # Electrical energy recovered since the start.
bool taken_over           # vmm's commands are stale or unsafe, so the truck's own path acts.
float64 bank              # Under the first unit, as rise over run; positive has its left side higher.
