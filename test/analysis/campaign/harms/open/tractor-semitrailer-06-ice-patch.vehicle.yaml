# Found by `vmm campaign`, for tractor-semitrailer-06-ice-patch.yaml.
{format: 1, extends: tractor-semitrailer, load_share: 1}
