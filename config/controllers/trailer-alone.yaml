format: 1
extends: conventional           # In a simulation, the tractor is driven so.
description: vmm on an e-trailer behind any tractor. It reads and commands nothing of the first unit.
baseline: false
trailer_alone: {}
