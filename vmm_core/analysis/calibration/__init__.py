"""The envelope as a map, for an ECU that takes nothing else."""
