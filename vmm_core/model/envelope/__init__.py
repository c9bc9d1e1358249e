"""The safe operating envelope in memory and on file."""
