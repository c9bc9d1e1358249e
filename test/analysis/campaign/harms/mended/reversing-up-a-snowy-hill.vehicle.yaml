# Found by `vmm campaign`, for reversing-up-a-snowy-hill.yaml.
{format: 1, extends: electric-tractor-semitrailer, load_share: 0.5}
