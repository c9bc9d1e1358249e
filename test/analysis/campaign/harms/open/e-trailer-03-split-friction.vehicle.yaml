# Found by `vmm campaign`, for e-trailer-03-split-friction.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 1}
