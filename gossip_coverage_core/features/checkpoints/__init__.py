"""Checkpoints: places that must be visited at least once in a given period. See docs/tasks.md.

last_visits  the section: when each was last visited
deadlines    by when each must be visited, and when it is excused
failures     when to try again after a try that failed
visit        the duty that decides when to set out for the next one
"""

from .feature import CheckpointsFeature

__all__ = ["CheckpointsFeature"]
