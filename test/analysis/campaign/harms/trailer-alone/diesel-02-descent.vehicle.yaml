# Found by `vmm campaign`, for diesel-02-descent.yaml.
{format: 1, extends: diesel-e-trailer, load_share: 0.5}
