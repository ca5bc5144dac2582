"""Closed floor: what a robot believes is closed, and how it finds out."""
