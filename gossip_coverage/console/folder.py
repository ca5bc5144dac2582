"""The folder in which a console keeps its database, its tokens and the run logs."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.resources import share_folder

DATABASE, TOKENS, LOGS = "console.db", "tokens", "logs"


def usual_folder(source: Path, *, demo: bool) -> Path:
    """Beside the scenario where possible. A demo's tasks must never reach the real robots."""
    is_beside = os.access(source.parent, os.W_OK) and not _is_bundled(source)
    parent = source.parent if is_beside else Path("runs").absolute()
    return parent / f"{source.stem}.{'demo' if demo else 'console'}"


@contextmanager
def claimed(folder: Path, *, demo: bool) -> Iterator[None]:
    """Makes it if need be. The claim ends with this process, however that ends."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    with (folder / "lock").open("a+", encoding="ascii", errors="replace") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another console is using {folder}: stop it, or give this one its own --data"
            ) from None
        lock.seek(0)
        kind = "a demo" if demo else "a real fleet"
        if not (kept := lock.read()):
            print(kind, file=lock, flush=True)
        elif kept.strip() != kind:
            raise InputError(f"{folder} holds the tasks of {kept.strip()}: give another --data")
        yield


def editable(source: Path, folder: Path) -> Path:
    """A bundled scenario is copied with its map, once, so that saving leaves the package alone."""
    if not _is_bundled(source):
        return source
    copy = folder / "site" / source.name
    copy.parent.mkdir(exist_ok=True)
    for file in source.parent.glob(f"{source.name.partition('.')[0]}.*"):
        if not copy.with_name(file.name).exists():
            shutil.copyfile(file, copy.with_name(file.name))
    return copy


def _is_bundled(source: Path) -> bool:
    return source.parent.resolve() == (share_folder() / "maps").resolve()
