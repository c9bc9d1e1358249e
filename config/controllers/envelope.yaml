format: 1
extends: allocation
description: The allocators and the envelope.
soe_lookup: {}
