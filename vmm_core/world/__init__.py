"""What is simulated around the controller: the scenario, the road and the plant."""
