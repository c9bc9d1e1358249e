# Found by `vmm campaign`, for a-double-01-descent.yaml.
{format: 1, extends: a-double, load_share: 0.5}
