"""The ROS 2 nodes. Each module that defines `main` becomes an executable of the same name."""
