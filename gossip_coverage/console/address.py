"""Where the console listens."""

import errno
import ipaddress
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from gossip_coverage_core.support.errors import InputError


@dataclass(frozen=True)
class Listener:
    socket: socket.socket
    host: str
    certificate: Path | None
    key: Path | None

    @classmethod
    def open(cls, host: str, port: int, certificate: Path | None, key: Path | None) -> "Listener":
        """Port 0 takes any that is free."""
        _check_tls(certificate, key)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            listening = socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:
            is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
            cause = "it is in use: give another --port" if is_taken else f"{error}: check --host"
            raise InputError(f"cannot listen on port {port} of {host}, as {cause}") from None
        # asyncio sets this only on sockets of its own. Without it, each answer waits for 40 ms.
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cls(listening, host, certificate, key)

    @property
    def is_loopback(self) -> bool:
        return self._address.is_loopback

    def link(self, token: str | None = None) -> str:
        """A browser sends no part of a link that follows the `#`."""
        host = socket.gethostname() if self._address.is_unspecified else self.host
        host = f"[{host}]" if ":" in host else host
        page = f"{'https' if self.certificate else 'http'}://{host}:{self.socket.getsockname()[1]}/"
        return f"{page}#token={quote(token, safe='')}" if token else page

    @property
    def _address(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        return ipaddress.ip_address(self.socket.getsockname()[0])


def _check_tls(certificate: Path | None, key: Path | None) -> None:
    if key and not certificate:
        raise InputError("--tls-key needs --tls-cert")
    if certificate:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
        except OSError as error:
            raise InputError(
                f"cannot serve TLS with {certificate} and {key or 'no --tls-key'} ({error}): give "
                "a certificate and its key as PEM files, with no passphrase"
            ) from None
