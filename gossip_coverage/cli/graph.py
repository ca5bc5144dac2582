"""`gossip-coverage graph`: what will be covered, and what will not."""

import argparse
from pathlib import Path

import numpy as np

from gossip_coverage_core.floor import Floor
from gossip_coverage_core.floor.raster import FREE
from gossip_coverage_core.inputs import load_graph

from . import options
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PNG",
        help="the picture (runs/NAME.graph.png; with --json, none unless you name one)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    graph, floor = load_graph(arguments.source, **options.overrides_from(arguments))
    name = Path(arguments.source).stem
    print(f"{name}: {graph.n} vertices and {len(graph.edges)} edges")
    areas = _areas(floor) if floor else {}
    if areas:
        print(
            "{covered_area:.1f} m² covered, {left_out_area:.1f} m² cut off or too narrow, "
            "{keep_out_area:.1f} m² kept out".format(**areas)
        )
    if arguments.output or not arguments.json:
        from ..drawing.coverage import save_coverage  # Matplotlib takes a second to import.

        path = arguments.output or Path("runs", f"{name}.graph.png")
        save_coverage(name, graph, floor, path)
        print(f"picture: {path}")
    edges = zip(graph.edges.tolist(), graph.weights.tolist(), strict=True)
    return Outcome(
        {
            "xy": None if graph.xy is None else graph.xy.tolist(),
            "phi": graph.phi.tolist(),
            "edges": [[u, v, weight] for (u, v), weight in edges],
            "fingerprint": graph.fingerprint.hex(),
            **areas,
        }
    )


def _areas(floor: Floor) -> dict[str, float]:
    free, covered, keep_out = (
        np.count_nonzero(mask)
        for mask in (floor.occupancy == FREE, floor.vertex_of_pixel >= 0, floor.keep_out)
    )
    pixels = {"covered": covered, "left_out": free - covered - keep_out, "keep_out": keep_out}
    return {f"{kind}_area": int(count) * floor.resolution**2 for kind, count in pixels.items()}
