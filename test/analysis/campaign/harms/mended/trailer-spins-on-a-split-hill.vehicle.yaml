# Found by `vmm campaign`, for trailer-spins-on-a-split-hill.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 1}
