# Found by `vmm campaign`, for tractor-semitrailer-04-descent.yaml.
{format: 1, extends: tractor-semitrailer, load_share: 1}
