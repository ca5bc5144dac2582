"""What all Matplotlib figures share."""

from pathlib import Path

from matplotlib.figure import Figure

from gossip_coverage_core.support.outputs import prepare_output

from .lettering import lettering

SIGNATURE = "gossip_coverage"
TITLE = 0.35
"""Inches."""
_LETTERS_PER_INCH = 5.2
"""Of a title, if all were as wide as W."""


def add_title(figure: Figure, name: str, rest: str = "") -> None:
    """At the top left, in a strip of its own. The name is a user's text."""
    width, height = figure.get_size_inches()
    room = int(width * _LETTERS_PER_INCH) - len(rest)
    text, font = lettering(name, 12, room, bold=True)
    figure.text(0.15 / width, 1 - TITLE / 2 / height, text + rest, va="center", fontproperties=font)


def prepare_picture(path: Path) -> None:
    """Refuses a path that holds anything but an earlier picture of this package's."""
    prepare_output(path, SIGNATURE.encode(), "picture from gossip-coverage")


def lay_out(figure: Figure, head: float = 0, foot: float = 0) -> None:
    """The axes keep so many inches clear."""
    height = figure.get_figheight()
    figure.tight_layout(rect=(0, foot / height, 1, 1 - head / height))


def write_figure(figure: Figure, path: Path) -> None:
    """As a PNG, as it is laid out."""
    prepare_picture(path)
    figure.savefig(path, format="png", metadata={"Software": SIGNATURE})


def save_figure(figure: Figure, path: Path, head: float = 0, foot: float = 0) -> None:
    lay_out(figure, head, foot)
    write_figure(figure, path)
