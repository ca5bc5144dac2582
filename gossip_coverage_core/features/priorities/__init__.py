"""Priorities that have hours. See docs/schedules.md.

The feature only says which are in force. `KnownFloor` holds the φ that they make, for all to go by.
"""

from .feature import PrioritiesFeature

__all__ = ["PrioritiesFeature"]
