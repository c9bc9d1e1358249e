"""Build a vehicle's envelope, by simulating it in many turns."""
