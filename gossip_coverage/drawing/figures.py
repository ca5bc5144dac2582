"""What all Matplotlib figures share."""

from pathlib import Path

from matplotlib.figure import Figure

from gossip_coverage_core.support.outputs import prepare_output

SIGNATURE = "gossip_coverage"


def plain(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def prepare_picture(path: Path) -> None:
    """Refuses a path that holds anything but an earlier picture of this package's."""
    prepare_output(path, SIGNATURE.encode(), "picture from gossip-coverage")


def save_figure(figure: Figure, path: Path, foot: float = 0) -> None:
    """Writes a PNG. The axes keep clear of the lowest share `foot` of it."""
    prepare_picture(path)
    figure.tight_layout(rect=(0, foot, 1, 1))
    figure.savefig(path, format="png", metadata={"Software": SIGNATURE})
