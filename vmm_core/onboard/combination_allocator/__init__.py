"""The driver's demand, shared over the units."""
