"""Between a `Scenario` and the `Edition` of it that a running fleet passes on.

content       what an edition holds, and what it leaves to each machine
write         an edition from a scenario
read          a scenario from an edition, and from the machine's own map
differences   what a change would do, in words
"""

from .read import with_edition
from .write import edition_of, make_edition

__all__ = ["edition_of", "make_edition", "with_edition"]
