# Found by `vmm campaign`, for electric-13-bend.yaml.
{format: 1, extends: electric-tractor-semitrailer, load_share: 0.5}
