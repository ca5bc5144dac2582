"""The console's own link to the fleet, which needs no monitor, and on a mesh no ROS.

fleet_link   what the rest of the console uses, and its thread
follower     what that thread does: whom it hears, what they run, and when to record
feed         the fleet's news, as it comes from `mesh_feed` or `topic_feed`
outgoing     requests that wait to be sent
clock        the fleet's time, which may be a simulator's
recording    one unbroken time in which robots were heard
log_folder   how long run logs are kept, and what outlasts a restart
"""

from .fleet_link import FleetLink

__all__ = ["FleetLink"]
