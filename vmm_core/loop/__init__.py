"""The graph of blocks, and the runner that steps it in one process."""
