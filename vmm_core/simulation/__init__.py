"""A truck, a road and a driver for vmm to meet, and the ways to run them."""
