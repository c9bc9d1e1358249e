format: 1
description: The allocator of my_allocator.py, behind vmm's estimator and in front of its supervisor.
extends: allocation
blocks:
  my_allocator:
    plugin: MyAllocator
    settings: {regeneration_share: 0.9}
