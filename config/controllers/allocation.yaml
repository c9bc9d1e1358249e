format: 1
description: The allocators alone.
driver_model: {limit_lateral_acceleration: false}
soe_lookup: null
jackknife_predictor: null
combination_allocator: {yaw_feedback: false}
