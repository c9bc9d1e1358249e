format: 1
description: The allocators alone.
soe_lookup: null
jackknife_predictor: null
cornering_guard: null
combination_allocator: {yaw_feedback: false}
