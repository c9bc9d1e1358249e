"""Following, lane keeping and overtaking by MPC, for an overhead-line truck."""
