format: 1
description: Everything - the allocators, the envelope, the predictor, yaw feedback and the lateral acceleration limiter.
