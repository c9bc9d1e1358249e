"""The vehicle with its actuators and its names, its equations, its envelope, and the signals."""
