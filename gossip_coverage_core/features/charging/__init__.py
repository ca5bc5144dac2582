"""Shifts: a robot reads its battery, books a dock, and takes its turn there."""
