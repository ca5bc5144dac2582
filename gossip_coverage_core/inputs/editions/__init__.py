"""Scenarios as they travel to a running fleet."""
