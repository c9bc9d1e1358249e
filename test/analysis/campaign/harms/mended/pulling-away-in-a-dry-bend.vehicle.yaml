# Found by `vmm campaign`, for pulling-away-in-a-dry-bend.yaml.
{format: 1, extends: electric-tractor-semitrailer, load_share: 0}
