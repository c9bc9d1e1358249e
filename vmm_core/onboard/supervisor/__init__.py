"""The checks of every tick, and the gate through which every command leaves."""
