# Found by `vmm campaign`, for regenerating-in-a-fast-bend-on-snow.yaml.
{format: 1, extends: tractor-semitrailer, load_share: 1}
