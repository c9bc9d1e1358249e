"""Users' own blocks: what they declare, where they stand in the graph, and the checks on them."""
