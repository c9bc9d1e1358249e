# Found by `vmm campaign`, for electric-14-split-friction.yaml.
{format: 1, extends: electric-tractor-semitrailer, load_share: 0.5}
