"""Machines that are network namespaces, and a Wi-Fi between them."""

import ctypes
import fcntl
import os
import pickle
import secrets
import shutil
import struct
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from processes import PATIENCE

from gossip_coverage.bringup.fleet import saved
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.resources import share_folder

_CLONE_NEWNET = 0x40000000
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE", "CYCLONEDDS_URI"
_UDP_ON_LOOPBACK = "config/loopback_dds.xml"
ETHERNET_HEAD = 14
OFFICE = "office"


def can_make_namespaces():
    if os.geteuid() != 0 or not all(map(shutil.which, ("unshare", "nsenter", "ip"))):
        return False
    done = subprocess.run(
        ["unshare", "--net", "--mount", "true"], capture_output=True, timeout=PATIENCE
    )
    return done.returncode == 0 and Path("/dev/net/tun").exists()


needs_namespaces = pytest.mark.skipif(
    not can_make_namespaces(),
    reason="network namespaces need root, util-linux, iproute2 and /dev/net/tun",
)


def keyed_scenario(source, folder, **overrides):
    key_file = folder / "fleet.key"
    key_file.write_text(secrets.token_hex(32))
    settings = {"link": "mesh", "r_comm": "network", "key_file": key_file, **overrides}
    return saved(load_scenario(source, **settings), folder)


def until(supervisor, condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        supervisor.check()
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


class Namespace:
    """It has no name and no route out, and ends with the last process in it.

    Its programs have a /dev/shm of their own, or Fast DDS would mix up their ports with others'.
    """

    def __init__(self, supervisor, label):
        program = "mount -t tmpfs shm /dev/shm && exec sleep infinity"
        supervisor.start_command(label, ["unshare", "--net", "--mount", "sh", "-c", program])
        self.pid = supervisor.processes[label].pid
        self.path, name = Path(f"/proc/{self.pid}/ns/net"), Path(f"/proc/{self.pid}/comm")
        until(supervisor, lambda: name.read_text() == "sleep\n", "a namespace")
        self.enter = ["nsenter", f"--target={self.pid}", "--net", "--mount", "--wd=."]
        self.ip("link set lo up")

    def ip(self, *commands):
        batch = "\n".join(commands) + "\n"
        command = [*self.enter, "ip", "-batch", "-"]
        subprocess.run(command, input=batch, text=True, check=True, timeout=PATIENCE)

    @contextmanager
    def entered(self):
        """By this thread. Sockets that it opens meanwhile stay there."""
        with Path("/proc/thread-self/ns/net").open() as ours, self.path.open() as theirs:
            _switch_to(theirs)
            try:
                yield
            finally:
                _switch_to(ours)

    def bytes_sent(self):
        """On the Wi-Fi, with the head that Ethernet would add to each packet."""
        lines = Path(f"/proc/{self.pid}/net/dev").read_text().splitlines()
        [figures] = [line.partition(":")[2].split() for line in lines if "wlan0:" in line]
        return int(figures[8]) + ETHERNET_HEAD * int(figures[9])


class Wifi:
    """A context manager. Each of `hosts` gets a `wlan0`, with `access_point.py` between them."""

    def __init__(self, supervisor, names, loss=0.0, delay=0.0):
        self.hosts = {name: Namespace(supervisor, f"{name}.host") for name in names}
        self.addresses = {}
        radios = [_open_radio(host) for host in self.hosts.values()]
        for index, name in enumerate(names):
            self.readdress(name, f"192.0.2.{index + 1}")
        program = str(Path(__file__).with_name("access_point.py"))
        self._access_point = subprocess.Popen(
            [sys.executable, program, str(loss), str(delay), *map(str, radios)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=radios,
        )
        for radio in radios:
            os.close(radio)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._access_point:
            self._access_point.kill()

    def environment(self, name, link="mesh"):
        """On a mesh, each machine has a ROS domain of its own, and keeps it to itself.

        The office's uses no shared memory, as a test's own thread cannot enter its /dev/shm.
        """
        environment = {key: value for key, value in os.environ.items() if key not in _PROFILES}
        if link != "mesh":
            environment |= {"ROS_DOMAIN_ID": "0", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
            return environment | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
        environment["ROS_DOMAIN_ID"] = str(list(self.hosts).index(name) % 100 + 1)
        if name == OFFICE and "cyclone" not in environment.get("RMW_IMPLEMENTATION", ""):
            environment |= dict.fromkeys(_PROFILES[:2], str(share_folder() / _UDP_ON_LOOPBACK))
            return environment | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT"}
        # Cyclone DDS would talk to its own host through the Wi-Fi's address, which may change.
        on_lo = '<General><Interfaces><NetworkInterface name="lo"/></Interfaces></General>'
        return environment | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "CYCLONEDDS_URI": on_lo}

    def command(self, name, command, link="mesh"):
        """The command line that runs it on that machine."""
        changes = (pair for pair in self.environment(name, link).items() if _is_for_ros(pair[0]))
        words = [*(f"--unset={key}" for key in _PROFILES), *map("=".join, changes)]
        return [*self.hosts[name].enter, "env", *words, *command]

    def readdress(self, name, address):
        self.addresses[name] = address
        self.hosts[name].ip(
            "address flush dev wlan0", f"address add {address}/24 dev wlan0", "link set wlan0 up"
        )

    def cut(self, *names):
        """These are now out of range, and all others in range."""
        self._tell("cut", [list(self.hosts).index(name) for name in names])

    def block_multicast(self):
        self._tell("block_multicast")

    def record(self):
        self._tell("record")

    def recording(self):
        """Of UDP since `record`: when sent and delivered (or None), by and to whom, and what."""
        names = list(self.hosts)
        packets = self._tell("recording")
        return [(*times, names[by], names[to], data) for *times, by, to, data in packets]

    def _tell(self, *words):
        pickle.dump(words, self._access_point.stdin)
        self._access_point.stdin.flush()
        return pickle.load(self._access_point.stdout)


def _is_for_ros(variable):
    return variable.startswith(("ROS_DOMAIN_ID", "ROS_AUTOMATIC", "FAST", "CYCLONE"))


def _switch_to(namespace):
    assert ctypes.CDLL(None).setns(namespace.fileno(), _CLONE_NEWNET) == 0


def _open_radio(host):
    with host.entered():
        radio = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(radio, _TUNSETIFF, struct.pack("16sH22x", b"wlan0", _IFF_TUN | _IFF_NO_PI))
    return radio
