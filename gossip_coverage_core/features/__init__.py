"""What a robot does beyond the paper, one folder for each feature."""
