"""Fit a vehicle to recorded drives."""
