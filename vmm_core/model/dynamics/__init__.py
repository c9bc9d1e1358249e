"""The equations of motion, written once, and the kernels compiled from them."""
