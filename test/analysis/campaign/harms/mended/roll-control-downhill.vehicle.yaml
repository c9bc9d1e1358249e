format: 1
extends: electric-tractor-semitrailer
load_share: 0.5
