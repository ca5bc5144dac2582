"""The files that the fleet writes and reads again: robots' state, and the log of a run."""
