"""A DDS domain on loopback that nothing else uses, so a demo can never command a real robot."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import metadata

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.resources import share_folder

MAX_PROCESSES = 100
"""As many as the profiles in config/ look for."""

# The ports of higher domains fall in Linux's ephemeral range, and people favour the low ones.
_DOMAINS = range(101, 50, -1)
_REACHES_OUT = ("ROS_DISCOVERY_SERVER", "ROS_STATIC_PEERS", "ROS2_EASY_MODE")
_CHOICE = "GOSSIP_COVERAGE_LOOPBACK_DDS"
_PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE"
_OLD_PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE"
"""Up to Jazzy only this one is read. From Kilted on it brings a warning."""


@contextmanager
def private_domain() -> Iterator[int]:
    """While inside, this process and those that it starts are in the domain."""
    before = dict(os.environ)
    with socket.socket(socket.AF_UNIX) as claim:
        domain = _claim_domain(claim)
        middleware = _middleware()
        for name in (*_REACHES_OUT, _OLD_PROFILE, "ROS_LOCALHOST_ONLY", "ROS_SECURITY_ENABLE"):
            os.environ.pop(name, None)
        os.environ.update(
            middleware, ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT"
        )
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _middleware() -> dict[str, str]:
    choice, folder = os.environ.get(_CHOICE) or "fast", share_folder() / "config"
    if choice == "cyclone":
        file = folder / "loopback_cyclone.xml"
        return {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp", "CYCLONEDDS_URI": f"file://{file}"}
    if choice != "fast":
        raise InputError(f"{_CHOICE} must be fast or cyclone, not {choice!r}")
    names = [_PROFILE] if _is_kilted_or_later() else [_PROFILE, _OLD_PROFILE]
    profiles = dict.fromkeys(names, str(folder / "loopback_dds.xml"))
    return {"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp", **profiles}


def _is_kilted_or_later() -> bool:
    """By rclpy's version, as the wheels set no ROS_DISTRO. False where in doubt."""
    try:
        return int(metadata.version("rclpy").partition(".")[0]) >= 9
    except metadata.PackageNotFoundError:
        return False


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
