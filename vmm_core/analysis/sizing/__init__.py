"""The smallest battery for a route under an overhead line."""
