"""The console's own link to the fleet, which needs no monitor, and on a mesh no ROS.

fleet_link   what the rest of the console uses, and its thread
follower     what that thread does: it follows the fleet through changes and absences
connection   an open feed, and the scenario that its robots run
feed         the fleet's news, as it comes from `mesh_feed` or `topic_feed`
heard        the robots' statuses, while they are fresh
outgoing     requests that wait to be sent
clock        the fleet's time, which may be a simulator's
recording    one unbroken time in which robots were heard
recordings   one of those after another
log_folder   how long run logs are kept, and what outlasts a restart
"""

from .fleet_link import FleetLink

__all__ = ["FleetLink"]
