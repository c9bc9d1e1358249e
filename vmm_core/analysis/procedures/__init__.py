"""Test-track procedures, driven with the controller in the loop."""
