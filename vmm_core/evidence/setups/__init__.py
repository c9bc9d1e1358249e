"""The drives and problems that benchmarks and validation studies share."""
