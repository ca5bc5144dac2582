"""What a robot does while it is lost. Its host finds that out. See docs/nav2.md.

events        what the host says
feature       tells the other features, and gives the floor up if it lasts
stand_still   the duty
"""

from .events import Localised, Lost
from .feature import LocalisationFeature

__all__ = ["LocalisationFeature", "Localised", "Lost"]
