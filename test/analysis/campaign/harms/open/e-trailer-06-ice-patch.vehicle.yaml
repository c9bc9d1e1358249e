# Found by `vmm campaign`, for e-trailer-06-ice-patch.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 0.5}
