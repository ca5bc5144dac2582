"""What each way to dock needs beyond its actions. `traffic.errands` has the steps."""
