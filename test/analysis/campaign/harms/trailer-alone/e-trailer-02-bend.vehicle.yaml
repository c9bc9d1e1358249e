# Found by `vmm campaign`, for e-trailer-02-bend.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 1}
