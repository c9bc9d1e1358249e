"""The vehicle: its file, its defaults, and the numbers that follow from them."""
