# What highway_pilot is doing, and why.
#
# Written from vmm_core/model/signals.py by `python -m tools.write_messages`.

int64 tick                 # The 10 ms step that this belongs to.
string manoeuvre           # cruising, following, disconnecting, passing, aborting or returning.
string hindrance           # Why it does not overtake, or gave up, such as waiting, oncoming or low_charge; or empty.
string solver              # solved; idle, at rest; infeasible, with full braking; late or failed, with the fallback.
int64 iterations           # Of the solver, in this step.
float64 desired_speed_mps  # Now.
float64 desired_gap_m      # To the leader; NaN if there is none.
float64 path_offset_m      # Where the first axle should be, left of the road's centre line.
bool raise_pantograph      # Every pantograph is to be up.
