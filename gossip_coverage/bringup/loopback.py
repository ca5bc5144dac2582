"""A DDS domain on loopback that nothing else uses, so a demo can never command a real robot."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from gossip_coverage_core.support.resources import share_folder

MAX_PROCESSES = 100
"""As many as config/loopback_dds.xml looks for."""

# The ports of higher domains fall in Linux's ephemeral range, and people favour the low ones.
_DOMAINS = range(101, 50, -1)
_REACHES_OUT = ("ROS_DISCOVERY_SERVER", "ROS_STATIC_PEERS", "ROS2_EASY_MODE")


@contextmanager
def private_domain() -> Iterator[int]:
    """While inside, this process and those that it starts are in the domain."""
    before = dict(os.environ)
    with socket.socket(socket.AF_UNIX) as claim:
        domain = _claim_domain(claim)
        profile = str(share_folder() / "config" / "loopback_dds.xml")
        for name in (*_REACHES_OUT, "ROS_LOCALHOST_ONLY", "ROS_SECURITY_ENABLE"):
            os.environ.pop(name, None)
        os.environ.update(
            ROS_DOMAIN_ID=str(domain),
            RMW_IMPLEMENTATION="rmw_fastrtps_cpp",
            ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",
            FASTRTPS_DEFAULT_PROFILES_FILE=profile,
            FASTDDS_DEFAULT_PROFILES_FILE=profile,
        )
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _claim_domain(claim: socket.socket) -> int:
    """The name of an abstract socket is a lock that ends with its process, however that ends."""
    for domain in _DOMAINS:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        try:
            _check_ports_are_free(domain)
            claim.bind(f"\0gossip_coverage/domain/{domain}")
        except OSError:
            continue
        return domain
    raise OSError("no DDS domain is free on 127.0.0.1: end other demos, and check that lo is up")


def _check_ports_are_free(domain: int) -> None:
    first = 7400 + 250 * domain  # As the RTPS standard lays them out.
    with ExitStack() as stack:
        for port in range(first, first + 10 + 2 * MAX_PROCESSES):
            probe = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            probe.bind(("127.0.0.1", port))
