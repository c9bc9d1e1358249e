"""The parts of the highway pilot: its lanes, its rules in traffic, and its model predictive control."""
