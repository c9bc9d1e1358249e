"""Run a NumPy function as it is written, or trace it to C with no heap.

`vocabulary` and `memory` have what such a function needs beside NumPy, and `kernel` compiles and calls it.
"""
