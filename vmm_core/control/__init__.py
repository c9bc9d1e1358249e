"""The control blocks, one in each file. They know no ROS, clock, file or socket."""
