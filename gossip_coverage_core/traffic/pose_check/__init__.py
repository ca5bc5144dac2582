"""How far off the localiser's pose is. `scan_match` fits a scan to the map, and `check` judges."""

from .check import MOST_ERROR, PoseCheck
from .scan_match import Scan

__all__ = ["MOST_ERROR", "PoseCheck", "Scan"]
