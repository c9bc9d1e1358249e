"""CAN: J1939, ISO 11992 and signal maps."""
