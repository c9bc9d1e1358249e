# Found by `vmm campaign`, for e-trailer-02-reversing.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 1}
