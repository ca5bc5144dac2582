"""What a map reads as free, and is no floor: grey, stray rays and a margin."""

import numpy as np
import pytest
from map_files import TWO_ROOMS, drawn, write_map, write_yaml
from PIL import Image, ImageDraw

from gossip_coverage_core.inputs import load_graph
from gossip_coverage_core.site.floor.explored import NoFloor

BORDER = 96  # pixels, so that more lies around the building than in it
ROOMS = 29 * 0.36  # m²
GAP = np.s_[BORDER + 24 : BORDER + 42, BORDER + 108 : BORDER + 120]  # in the east wall


def building(around=205, gap=None):
    grey = np.pad(drawn(TWO_ROOMS), BORDER, constant_values=around)
    if gap is not None:
        grey[GAP] = gap
    return grey


def covered(folder, grey, free_thresh=0.25, overrides=None, **keys):
    """The area, and the floor."""
    path = write_map(folder, grey, free_thresh=free_thresh, **keys)
    graph, floor = load_graph(path, **overrides or {})
    return graph.phi.sum(), floor


@pytest.mark.parametrize("free_thresh", [0.196, 0.25, 0.6])
@pytest.mark.parametrize("shade", [200, 205, 206, 211])
@pytest.mark.parametrize("leaks", [False, True])
def test_grey_is_no_floor(leaks, shade, free_thresh, tmp_path):
    area, _ = covered(tmp_path, building(shade, shade if leaks else None), free_thresh)
    assert area == pytest.approx(ROOMS)


def test_nor_in_a_negated_map(tmp_path):
    assert covered(tmp_path, 255 - building(gap=205), negate=1)[0] == pytest.approx(ROOMS)


@pytest.mark.parametrize("quality", [50, 90])
def test_nor_after_jpeg(quality, tmp_path):
    Image.fromarray(building(gap=205)[3:, 5:]).save(tmp_path / "lossy.jpg", quality=quality)
    lossy = np.asarray(Image.open(tmp_path / "lossy.jpg"))
    assert covered(tmp_path, lossy)[0] == pytest.approx(ROOMS, rel=0.05)


def test_cover_reads_grey_as_nav2_does(tmp_path):
    grey, cover = building(gap=205), {"unexplored": "cover"}
    everything = np.count_nonzero(grey) * 0.05**2
    assert covered(tmp_path, grey, 0.25, cover)[0] == pytest.approx(everything)
    assert covered(tmp_path, grey, 0.196, cover)[0] == pytest.approx(ROOMS)


@pytest.mark.parametrize("paper", [0, 255])
def test_a_floor_that_is_drawn_in_grey_is_floor(paper, tmp_path, caplog):
    grey = building(paper)
    grey[grey == 254] = 205
    assert covered(tmp_path, grey)[0] == pytest.approx(ROOMS)
    assert "its grey counts as floor" in caplog.text


@pytest.mark.parametrize("width", [1, 5, 14])
def test_rays_through_a_window_are_no_floor(width, tmp_path):
    image = Image.fromarray(building(gap=254))
    for rise in (-70, 0, 60):
        window = BORDER + 116, BORDER + 33
        ImageDraw.Draw(image).line([window, (image.width - 4, window[1] + rise)], 254, width)
    graph, floor = load_graph(write_map(tmp_path, np.asarray(image)))
    east_wall = (BORDER + 120) * 0.05
    assert graph.xy[:, 0].max() < east_wall + 1.5
    assert np.any(floor.no_floor == NoFloor.RAY)


@pytest.mark.parametrize("walled", [False, True])
def test_nor_is_a_solid_fan_of_them_unless_it_ends_on_walls(walled, tmp_path):
    image = Image.fromarray(building(gap=254))
    wall, top, bottom = BORDER + 120, GAP[0].start, GAP[0].stop
    fan = [(wall, top), (wall + 90, top - 25), (wall + 90, bottom + 25), (wall, bottom)]
    ImageDraw.Draw(image).polygon(fan, 254)
    if walled:
        ImageDraw.Draw(image).line(fan[1:3], 0, 2)
    graph, _ = load_graph(write_map(tmp_path, np.asarray(image)))
    assert graph.xy[:, 0].max() - wall * 0.05 == pytest.approx(4 if walled else 0, abs=0.6)


def test_a_yard_with_no_walls_is_floor_beside_its_hut(tmp_path):
    grey = building(gap=254)
    grey[10:-10, BORDER + 120 : -10] = grey[10:70, 10:-10] = 254
    assert covered(tmp_path, grey)[0] == pytest.approx(np.sum(grey == 254) * 0.05**2, rel=0.01)


def test_a_narrow_way_between_two_rooms_is_no_ray(tmp_path):
    art = "?????????????? ?....????....? ?............? ?....????....? ?????????????? "
    assert covered(tmp_path, drawn(art))[0] == pytest.approx(28 * 0.36)


def test_enclosed_floor_wins_over_a_margin_unless_robots_start_there(tmp_path, caplog):
    assert covered(tmp_path, building(254))[0] == pytest.approx(ROOMS)
    assert "left out as a margin" in caplog.text
    fleet = write_yaml(tmp_path / "fleet.yaml", map="floor.yaml", robots=[{"start": [1, 1]}])
    assert load_graph(fleet)[0].phi.sum() > 10 * ROOMS


def test_a_booth_does_not_win_over_a_hall_with_no_outer_wall(tmp_path):
    hall = np.full((400, 400), 254, np.uint8)
    hall[100:130, 100:130] = 0
    hall[102:128, 102:128] = 254
    assert covered(tmp_path, hall)[0] == pytest.approx(400 - 1.5**2)


@pytest.mark.parametrize("name", ["aws_small_warehouse", "nav2_depot", "willow"])
def test_no_vertex_or_edge_of_a_public_map_lies_on_grey(name, data_folder):
    [path] = (data_folder / "maps" / name).glob("*.yaml")
    [image] = (file for file in path.parent.iterdir() if file != path)
    shades = np.asarray(Image.open(image).convert("L"), int)[::-1]
    graph, floor = load_graph(path)
    tails, heads = graph.xy[graph.edges.T]
    along = tails + np.linspace(0.003, 0.997, 50)[:, None, None] * (heads - tails)
    columns, rows = ((along - floor.origin) / floor.resolution).astype(int).T
    assert np.abs(shades[rows, columns] - 205).min() > 5
