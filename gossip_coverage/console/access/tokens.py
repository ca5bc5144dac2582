"""The token file. Each line is a token, and then optionally a role and a name."""

import hashlib
import logging
import re
import secrets
import time
from pathlib import Path
from typing import Literal, cast, get_args

from gossip_coverage_core.inputs.text import check_decoded, read_text
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.limits import Limit
from gossip_coverage_core.support.terminal import printable

from ..models import Model

_log = logging.getLogger(__name__)

HARD_TO_GUESS = 16  # characters
_SIZE = Limit(1_000_000, "bytes")
_LONGEST_NAME = 64
_REREAD = 1.0  # s
_TOKEN = re.compile(r"[!-~]{1,512}")
_FORM = "write `TOKEN`, `TOKEN operator NAME` or `TOKEN watcher NAME`"
_NEW_FILE = """\
# Each line has a token, its role, and the name under which its actions are logged.
# An operator may act, and a watcher only look. A running console follows changes to this file.
{} operator operator
{} watcher watcher
"""

CallerRole = Literal["operator", "watcher"]


class Caller(Model):
    name: str
    role: CallerRole


class Tokens:
    def __init__(self, path: Path, *, refuse_short: bool = False) -> None:
        """Where there is no such file, it makes one with a token of each role."""
        self.path, self._refuse_short = path, refuse_short
        self.is_new = not path.exists()
        if self.is_new:
            path.touch(0o600, exist_ok=False)
            path.write_text(_NEW_FILE.format(secrets.token_hex(20), secrets.token_hex(20)), "ascii")
        self._faults: list[str] = []
        self._read()
        if self._faults:
            raise InputError(self._faults[0])
        if any(len(token) < HARD_TO_GUESS for token in self.callers):
            _log.warning("%s", _too_short(str(path)))
        if path.stat().st_mode & 0o004:
            _log.warning("all users of this machine can read %s: run chmod 600 on it", path)

    def caller_of(self, token: str) -> Caller | None:
        """Digests are compared, so the time that this takes tells nothing of a token."""
        if time.monotonic() > self._read_at + _REREAD:
            before = self._faults
            self._read()
            for fault in self._faults if self._faults != before else ():
                _log.warning("%s", fault)
        return self._by_digest.get(_digest(token))

    def _read(self) -> None:
        """A faulty line admits nobody, and leaves the other lines in force."""
        self._read_at = time.monotonic()
        try:
            self.callers, self._faults = self._parse(read_text(self.path, _SIZE, code_pages=True))
        except (InputError, OSError) as error:
            self.callers, self._faults = {}, [f"the tokens cannot be read: {error}"]
        self._by_digest = {_digest(token): caller for token, caller in self.callers.items()}

    def _parse(self, text: str) -> tuple[dict[str, Caller], list[str]]:
        callers: dict[str, Caller] = {}
        faults = []
        for number, line in enumerate(text.split("\n"), 1):
            words, where = line.split(), f"{self.path}, line {number}"
            if not words or words[0].startswith("#"):
                continue
            try:
                check_decoded(line, self.path, number)
                if words[0] in callers:
                    raise InputError(f"{where}: this token is listed twice; give each its own")
                if self._refuse_short and len(words[0]) < HARD_TO_GUESS:
                    raise InputError(_too_short(where))
                callers[words[0]] = _caller(words, where)
            except InputError as error:
                faults.append(str(error))
        return callers, faults or [f"{self.path} holds no token: {_FORM}"] * (not callers)


def _caller(words: list[str], where: str) -> Caller:
    """No message quotes the line, which may hold a token in any place."""
    role = words[1].lower() if words[1:] else "operator"
    if not _TOKEN.fullmatch(words[0]):
        raise InputError(f"{where}: a token is up to 512 ASCII letters, digits and signs")
    if role not in get_args(CallerRole):
        raise InputError(f"{where}: the second word is no role; {_FORM}")
    if len(name := printable(" ".join(words[2:])) or role) > _LONGEST_NAME:
        raise InputError(f"{where}: a name has up to {_LONGEST_NAME} characters")
    return Caller(name=name, role=cast("CallerRole", role))


def _too_short(where: str) -> str:
    fix = "make one with `openssl rand -hex 20`"
    return f"{where}: a token of under {HARD_TO_GUESS} characters can be guessed; {fix}"


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
