"""A profile holds the scenario keys that describe one model of robot."""

from pathlib import Path

from ..support.errors import InputError
from ..support.resources import share_folder
from .load import readable_files
from .schema import read_profile_keys
from .site import Keys
from .text import nearest, shown
from .values import Where
from .yaml_file import read_yaml


def bundled_profiles() -> dict[str, Path]:
    files = (share_folder() / "config" / "robots").glob("*.yaml")
    return {file.stem: file for file in sorted(files)}


def find_profile(source: str) -> Path:
    """A file, or a bundled profile by any whole words of its name that fit no other."""
    path, bundled = Path(source), bundled_profiles()
    if path.suffix or path.name != source or path.is_file():
        return path
    words = source.lower().replace("-", "_").replace(" ", "_")
    fitting = [name for name in bundled if f"_{words}_" in f"_{name}_"]
    if len(fitting) == 1:
        return bundled[fitting[0]]
    if fitting:
        raise InputError(f"{source} may be {' or '.join(fitting)}; name one of them")
    match = nearest(words, bundled)
    fix = f"did you mean {match}?" if match else f"name a file, or one of {', '.join(bundled)}"
    raise InputError(f"{shown(source)} is neither a file nor a bundled robot; {fix}")


@readable_files()
def read_profile(path: Path) -> Keys:
    return read_profile_keys(read_yaml(path, "a robot's profile"), Where(path))
