# Found by `vmm campaign`, for split-hill-start.yaml.
{format: 1, extends: electric-tractor-semitrailer, load_share: 0}
