"""Monte Carlo comparison of the three partitioning rules (Section V-D of the paper)."""
