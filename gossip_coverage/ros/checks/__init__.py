"""What `status`, `doctor` and the monitor look for."""
