# Found by `vmm campaign`, for diesel-01-descent.yaml.
{format: 1, extends: diesel-e-trailer, load_share: 0}
