"""Finds the bundled maps, configs and launch files, however the package was installed."""

from pathlib import Path


def share_folder() -> Path:
    """The folder that holds `maps/`, `config/` and `launch/`."""
    package = Path(__file__).resolve().parents[1]
    installed = (prefix / "share" / "gossip_coverage" for prefix in package.parents)
    for folder in (package.parent, *installed):
        if (folder / "package.xml").is_file():
            return folder
    raise FileNotFoundError(f"share/gossip_coverage is missing above {package}: install again")
