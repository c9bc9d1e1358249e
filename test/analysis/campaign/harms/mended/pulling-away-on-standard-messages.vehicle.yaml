# Found by `vmm campaign`, for pulling-away-on-standard-messages.yaml.
format: 1
extends: electric-tractor-semitrailer
load_share: 0.5
brakes_together: true
steering: {authority: none}
units:
  0:
    axles:
      1:
        motor: {authority: limit}
