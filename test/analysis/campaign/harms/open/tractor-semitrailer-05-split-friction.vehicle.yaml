# Found by `vmm campaign`, for tractor-semitrailer-05-split-friction.yaml.
{format: 1, extends: tractor-semitrailer, load_share: 0.5}
