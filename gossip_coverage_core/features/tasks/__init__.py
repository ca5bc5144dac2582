"""Tasks: one-off visits that operators ask for."""
