"""A simulation as ROS 2 processes in lockstep. It imports no ROS."""
