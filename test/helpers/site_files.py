"""Edits scenario files as the console's page would, with no server between."""

import pytest
from map_files import drawn, write_map, write_yaml

pytest.importorskip("fastapi", reason="the console's packages are not installed")

from gossip_coverage.console.site import editing
from gossip_coverage.console.site.models import SiteEdit
from gossip_coverage.console.site.opened import SiteSource

WARD = """
    ################
    #........#...#.#
    #........#...#.#
    #............#.#
    #........#...#.#
    #........#...#.#
    ################
"""
"""A hall from x 0.6 to 5.4, a room from 6.0 to 7.8 with a door at y 2.1, and a shut closet."""


def write_site(folder, text):
    write_map(folder, drawn(WARD))
    path = folder / "fleet.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def write_ring(folder):
    """An Open-RMF graph: a, b, c and d at the corners of a 4 m square, and b and c chargers."""
    corners = zip("abcd", (0, 4, 4, 0), (0, 0, 4, 4), strict=True)
    vertices = [[x, y, {"name": name, "is_charger": name in "bc"}] for name, x, y in corners]
    lanes = [[k, (k + step) % 4, {}] for k in range(4) for step in (1, 3)]
    level = {"vertices": vertices, "lanes": lanes}
    return write_yaml(folder / "ring.yaml", building_name="ring", levels={"L1": level})


class Page:
    """`draft` is plain JSON, to be changed in place."""

    def __init__(self, path, has_fleet=False):
        self.source = SiteSource(path, has_fleet)
        self.file = editing.read(self.source, None)
        assert self.file.error is None, self.file.error
        self.draft = self.file.draft.model_dump(mode="json")

    def item(self, section, name):
        return next(item for item in self.draft[section] if item["name"] == name)

    def remove(self, section, name):
        self.draft[section].remove(self.item(section, name))

    def edit(self, **more):
        return SiteEdit(base=self.file.draft, draft=self.draft, **more)

    def check(self):
        return editing.check(self.source, self.edit())

    def save(self, **more):
        return editing.save(self.source, self.edit(**more), None)
