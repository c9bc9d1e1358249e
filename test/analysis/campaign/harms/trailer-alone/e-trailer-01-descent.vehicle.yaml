# Found by `vmm campaign`, for e-trailer-01-descent.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 0.5}
