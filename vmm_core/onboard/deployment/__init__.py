"""The graph as processes that keep pace with a truck. It imports no ROS."""
