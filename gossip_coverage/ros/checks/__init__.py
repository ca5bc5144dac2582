"""What `status`, `doctor` and the monitor look for. None of it needs ROS."""
