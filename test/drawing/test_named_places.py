"""What `graph` draws of a scenario's starts, docks, checkpoints and zones."""

import itertools
import math

import numpy as np
import pytest
import yaml
from map_files import write_scenario
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

from gossip_coverage.cli import main
from gossip_coverage.drawing.lettering import lettering
from gossip_coverage_core.inputs import load_scenario

HALL = " ".join(["." * 30] * 10)
"""18 m by 6 m."""
ROAD = "source,target,weight,source_x,source_y,target_x,target_y\na,b,5,0,0,5,0\nb,c,5,5,0,10,0\n"


@pytest.fixture
def draw(tmp_path, monkeypatch):
    def draw(source):
        figures, savefig = [], Figure.savefig
        with monkeypatch.context() as patch:
            patch.setattr(
                Figure, "savefig", lambda *a, **k: (figures.append(a[0]), savefig(*a, **k))
            )
            assert main(["graph", str(source), "-o", str(tmp_path / "graph.png")]) == 0
        return figures[0].axes[0]

    return draw


def points(axes, kind):
    [marks] = [each for each in axes.collections if each.get_gid() == kind]
    return marks.get_offsets().tolist()


def moves(axes):
    lines = [line.get_xydata() for line in axes.lines if line.get_gid() == "moved"]
    return [move[:2].round(2).tolist() for line in lines for move in line.reshape(-1, 3, 2)]


def names(axes):
    return {text.get_text() for text in axes.texts}


def assert_legible(axes):
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in box.corners())
    marks = [each.get_offsets() for each in axes.collections if each.get_gid()]
    assert not any(box.count_contains(axes.transData.transform(np.vstack(marks))) for box in boxes)
    figure = axes.figure
    parts = [axes.get_tightbbox(), *(a.get_window_extent() for a in figure.texts + figure.legends)]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(parts, 2))
    assert all(figure.bbox.contains(*corner) for part in parts for corner in part.corners())


def test_each_place_is_drawn_where_it_was_typed(draw, tmp_path):
    zone = [[8, 1], [11, 1], [11, 3]]
    path = write_scenario(
        tmp_path,
        HALL,
        robots=[{"name": "ada", "start": [2, 3, 1.0]}, {"name": "bo"}],
        docks=[{"name": "home", "at": [16, 1, -2.0]}],
        checkpoints=[{"name": "gauge", "at": [5, 5], "every": 900}],
        zones=[{"name": "spill", "polygon": zone}],
    )
    axes = draw(path)
    drawn_start = list(load_scenario(path).robots[1].pose[:2])
    assert np.allclose(points(axes, "start"), [[2, 3], drawn_start])
    assert (points(axes, "dock"), points(axes, "checkpoint")) == ([[16, 1]], [[5, 5]])
    assert axes.patches[0].get_xy()[:3].tolist() == zone
    arrows = [each for each in axes.collections if isinstance(each, Quiver)]
    headings = {each.X[0]: math.atan2(each.V[0], each.U[0]) for each in arrows}
    assert headings == pytest.approx({2: 1.0, 16: -2.0})
    places = {"ada": (2, 3), "bo": drawn_start, "home": (16, 1), "gauge": (5, 5), "spill": (10, 2)}
    assert names(axes) == set(places)
    assert all(math.dist(t.get_position(), places[t.get_text()]) < 1.2 for t in axes.texts)
    assert (axes.get_xlabel(), moves(axes)) == ("x (m)", [])
    assert_legible(axes)


def test_a_place_that_is_moved_or_refused_is_drawn_so(draw, tmp_path, caplog):
    (tmp_path / "road.csv").write_text(ROAD + "x,y,1,3,-2,4,-2\n")
    robots = [{"name": "near", "start": [4.5, 0.8]}, {"name": "far", "start": [900, -70]}]
    (tmp_path / "s.yaml").write_text(yaml.safe_dump({"graph": "road.csv", "robots": robots}))
    axes = draw(tmp_path / "s.yaml")
    assert moves(axes) == [[[4.5, 0.8], [5, 0]]]
    assert names(axes) == {"near", "far (900, -70)"}
    assert axes.viewLim.contains(*points(axes, "refused")[0])
    assert axes.viewLim.width < 15
    assert "cut off" in [text.get_text() for text in axes.figure.legends[0].texts]
    assert "will be refused: far's start" in caplog.text
    assert_legible(axes)


def test_chargers_are_drawn_also_where_they_are_cut_off(draw, tmp_path):
    chargers = [[x, y, {"name": f"plug{y}", "is_charger": True}] for x, y in ((4, 0), (2, 3))]
    level = {"vertices": [[0, 0], *chargers], "lanes": [[0, 1], [1, 0]]}
    (tmp_path / "0.yaml").write_text(yaml.safe_dump({"levels": {"L1": level}}))
    axes = draw(tmp_path / "0.yaml")
    assert (points(axes, "dock"), points(axes, "refused")) == ([[4, 0]], [[2, 3]])
    assert names(axes) == {"plug0", "plug3 (2, 3)"}


def test_on_a_map_a_dock_in_a_keep_out_zone_leads_to_its_vertex(draw, tmp_path):
    keep_out = {"polygon": [[0, 0], [1.2, 0], [1.2, 6], [0, 6]]}
    path = write_scenario(
        tmp_path, HALL, keep_out=keep_out, docks=[{"name": "d", "at": [0.5, 3.3]}]
    )
    assert moves(draw(path)) == [[[0.5, 3.3], [1.5, 3.3]]]


def test_a_row_of_docks_with_any_names_stays_legible(draw, tmp_path, recwarn):
    odd = [r"$\frac{ $", "<b>&", "充电桩一", "充电桩二", "W" * 200 + "1", "W" * 200 + "2", "a  b"]
    listed = [*odd, *(f"charging bay {k}" for k in range(5))]
    docks = [{"name": name, "at": [6 + 0.5 * k, 3, 1.57]} for k, name in enumerate(listed)]
    path = write_scenario(tmp_path, HALL, docks=docks)
    axes = draw(path.rename(path.with_name("$W^{ $" + "W" * 150 + ".yaml")))
    assert len(names(axes)) == len(docks)
    assert_legible(axes)
    assert not [each for each in recwarn if "Glyph" in str(each.message)]


def test_names_that_find_no_room_are_counted(draw, tmp_path, caplog):
    docks = [{"name": f"dock number {k}", "at": [0.3, 0.3]} for k in range(40)]
    axes = draw(write_scenario(tmp_path, HALL, docks=docks))
    assert f"no room for {40 - len(axes.texts)} of its 40 names" in caplog.text
    assert_legible(axes)


def test_letters_that_the_usual_font_lacks_come_from_another():
    text, font = lettering("dock \N{HIRAGANA LETTER NO}", 8, 30)  # Matplotlib's STIX has it.
    assert text == "dock \N{HIRAGANA LETTER NO}"
    assert "DejaVu" not in font.get_file()
