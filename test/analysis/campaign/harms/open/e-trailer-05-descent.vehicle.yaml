# Found by `vmm campaign`, for e-trailer-05-descent.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 1}
