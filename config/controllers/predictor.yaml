format: 1
extends: allocation
description: The allocators and the predictor.
jackknife_predictor: {}
