# The half-planes normals @ forces <= offsets_n that keep the combination stable.
#
# The forces are one for the driven axles of each unit, and last one for all other axles.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick           # The 10 ms step that this belongs to.
string status        # inside; outside, of the table; or manoeuvring, at walking pace or in reverse.
float64[] normals    # Row after row, each with one entry per force.
float64[] offsets_n  # Per row.
