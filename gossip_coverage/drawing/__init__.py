"""Pictures of territories. Each module imports only what it needs, as ROS nodes use `colours`."""
