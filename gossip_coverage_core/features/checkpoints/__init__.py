"""Checkpoints: places that must be visited at least once in a given period."""
