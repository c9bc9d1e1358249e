"""Set-up and upkeep of a checkout. Nothing here is installed with vmm."""
