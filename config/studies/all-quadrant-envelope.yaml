format: 1
extends: braking-envelope
description: The braking envelope extended to driving, and to one unit driving while the other brakes.
quadrant: all
