"""The controller as C, for an ECU, and as an FMU, for a simulator that calls it."""
