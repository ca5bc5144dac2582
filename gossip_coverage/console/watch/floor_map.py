"""The picture of the floor, on which pages paint."""

import zlib

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.site.floor import Floor
from gossip_coverage_core.storage.runlog.floor_image import FloorImage

from ...drawing.canvas import Canvas
from .models import ShownImage, ShownMap

_SIDE = 1200  # pixels


def shown_map(graph: Graph, floor: Floor | None) -> ShownMap:
    """With no `floor`, it is the graph's dots and lines."""
    canvas = Canvas.of(graph, FloorImage.of(floor) if floor else None, _SIDE)
    return ShownMap(
        version=map_version(graph),
        image=ShownImage(**canvas.image.to_json()),
        points=canvas.xy.round(3).tolist(),
    )


def map_version(graph: Graph) -> str:
    positions = b"" if graph.xy is None else graph.xy.tobytes()
    return f"{zlib.crc32(graph.fingerprint + positions):08x}"
