"""Sets a site up: reads its scenario as a draft, and checks, rehearses, saves and applies that.

The console keeps no draft. A request brings the draft both as it was read and as it is wanted, and
only their difference is put into the file as it is by then.
"""

from .router import routes

__all__ = ["routes"]
