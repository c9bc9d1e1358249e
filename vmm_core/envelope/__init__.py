"""The safe operating envelope: build, store, verify and look up."""
