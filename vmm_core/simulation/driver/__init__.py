"""The simulated driver, and what a scenario tells them."""
