"""The commands that talk to a running fleet: on its mesh, or in the current ROS domain."""
