"""A running fleet takes up a new scenario, which one robot passes on to the next.

An agent never changes its scenario. It asks its host for a successor that has the new one.

section   which edition of the scenario the robot runs, and any higher one that it has heard of
feature   when to ask for the successor, and what a robot does that is taken off the list
events    what passes between the two and the host
"""

from .events import Adopt, EditionOffered, EditionRefused
from .feature import ReconfigurationFeature, ReconfigurationStatus

__all__ = [
    "Adopt",
    "EditionOffered",
    "EditionRefused",
    "ReconfigurationFeature",
    "ReconfigurationStatus",
]
