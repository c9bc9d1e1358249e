# Found by `vmm campaign`, for tractor-semitrailer-02-bend.yaml.
{format: 1, extends: tractor-semitrailer, load_share: 1}
