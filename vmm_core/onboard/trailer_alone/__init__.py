"""vmm on an e-trailer behind any tractor, which it neither reads nor commands."""
