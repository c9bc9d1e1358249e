"""All that runs on a truck, and nothing else. Each block has a folder, whose `block.py` is the place to start."""
