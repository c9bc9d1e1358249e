"""The limits of the safe operating envelope, in the present state."""
