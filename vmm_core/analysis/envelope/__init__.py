"""Query, verify and draw an envelope."""
