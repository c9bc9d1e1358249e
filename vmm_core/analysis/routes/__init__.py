"""The least energy that a route could have taken."""
