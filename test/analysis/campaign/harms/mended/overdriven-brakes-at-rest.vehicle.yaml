# Found by `vmm campaign`, for overdriven-brakes-at-rest.yaml.
{format: 1, extends: tractor-e-trailer, load_share: 0.5}
