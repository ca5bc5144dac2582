"""Graphs that come as lists of edges, and not as maps."""

from pathlib import Path

from ...errors import InputError
from ...limits import GRAPH_BYTES, GRAPH_LINES
from ..text import read_text
from .benchmarks import is_pmed, read_grid, read_pmed
from .edge_csv import read_csv
from .geojson import read_geojson
from .network import Network

__all__ = ["GRAPH_SUFFIXES", "Network", "read_network"]

GRAPH_SUFFIXES = (".csv", ".tsv", ".txt", ".geojson", ".json", ".map")


def read_network(path: Path, cell_size: float | None) -> Network:
    """Tells the format by the content. `cell_size` is the length of a grid's edges, or else 1."""
    text = read_text(path, GRAPH_BYTES)
    GRAPH_LINES.check(text.count("\n"), path, "use a smaller graph")
    start = text.lstrip()[:5].lower()
    if not start:
        raise InputError(f"{path} is empty; name a file that lists edges")
    if start[0] == "{" or path.suffix.lower().endswith("json"):
        return read_geojson(path, text)
    if start == "type ":
        return read_grid(path, text, cell_size or 1.0)
    return read_pmed(path, text) if is_pmed(text) else read_csv(path, text)
