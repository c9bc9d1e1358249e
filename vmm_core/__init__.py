"""Motion management for trucks with trailers."""
