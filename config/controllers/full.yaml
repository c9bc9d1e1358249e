format: 1
description: Everything - the allocators, the envelope, the predictor, the cornering guard and yaw feedback.
