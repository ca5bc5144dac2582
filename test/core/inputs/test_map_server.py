"""Maps mean what they mean to Nav2's map_server."""

import struct
import zlib

import numpy as np
import pytest
from map_files import TWO_ROOMS, drawn, write_map
from PIL import Image

from gossip_coverage_core.inputs import load_graph
from gossip_coverage_core.inputs.map_server import read_map
from gossip_coverage_core.support.errors import InputError

GREY = np.array([[0, 205, 254], [254, 254, 0]], dtype=np.uint8)
OCCUPANCY = [[0, 0, 100], [100, -1, 0]]
DEEP = GREY.astype(np.uint16) * 257


def row(*shades):
    return np.array([shades], dtype=np.uint8)


def occupancy(folder, grey=None, **keys):
    return read_map(write_map(folder, grey, **keys)).occupancy.tolist()


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "RGBA", "LA"])
def test_png(mode, tmp_path):
    Image.fromarray(GREY).convert(mode).save(tmp_path / "floor.png")
    assert occupancy(tmp_path) == OCCUPANCY


@pytest.mark.parametrize("mode", ["L", "P", "RGB"])
def test_bmp(mode, tmp_path):
    Image.fromarray(GREY).convert(mode).save(tmp_path / "floor.bmp")
    assert occupancy(tmp_path, image="floor.bmp") == OCCUPANCY


def test_16_bit_png(tmp_path):
    assert occupancy(tmp_path, DEEP) == OCCUPANCY


@pytest.mark.parametrize(
    "content",
    [
        b"P5\n# CREATOR: map_saver\n3 2\n255\n" + GREY.tobytes(),
        b"P5 3 2 65535\n" + DEEP.astype(">u2").tobytes(),
        b"P2\r\n3 2\r\n255\r\n0 205 254 # a row\r\n254 254 0\r\n",
        b"P2 3 2 10  0 6 10 10 10 0",
    ],
)
def test_pgm(content, tmp_path):
    (tmp_path / "floor.pgm").write_bytes(content)
    assert occupancy(tmp_path, image="floor.pgm") == OCCUPANCY


@pytest.mark.parametrize("negate", [1, True, "true", "yes", "1", 2])
def test_negate(negate, tmp_path):
    assert occupancy(tmp_path, 255 - GREY, negate=negate) == OCCUPANCY


def test_modes(tmp_path):
    shades = row(0, 40, 100, 128, 230)
    assert occupancy(tmp_path, shades, mode="Trinary") == [[100, 100, -1, -1, 0]]
    assert occupancy(tmp_path, shades, mode="scale") == [[100, 100, 91, 67, 0]]
    assert occupancy(tmp_path, shades, mode="raw", negate=1) == [[0, 40, 100, -1, -1]]


def test_a_shade_on_a_threshold_is_inside_it(tmp_path):
    assert occupancy(tmp_path, row(0, 1, 255), free_thresh=0, occupied_thresh=1) == [[100, -1, 0]]


def test_colours_weigh_as_luma(tmp_path):
    assert occupancy(tmp_path, row((255, 0, 0), (0, 100, 0), (0, 0, 255)), mode="raw") == [
        [76, 58, 29]
    ]


def test_what_is_not_opaque_is_unknown_except_in_raw_mode(tmp_path):
    shades_and_alpha = row((0, 255), (0, 254), (255, 0))
    assert occupancy(tmp_path, shades_and_alpha) == [[100, -1, -1]]
    assert occupancy(tmp_path, shades_and_alpha, mode="raw") == [[0, 0, -1]]
    Image.fromarray(GREY).convert("P").save(tmp_path / "floor.png", transparency=254)
    assert occupancy(tmp_path) == [[-1, -1, 100], [100, -1, -1]]


@pytest.mark.parametrize(
    ("shades", "keys", "missed"),
    [
        (row((50, 255), (254, 255)), {}, "100% of the walls"),
        (row((255, 255), (0, 255)), {"negate": 1}, "100% of the floor"),
        (row((0, 255), (205, 255), (254, 255), (50, 0)), {}, None),
        (row((50, 255), (254, 255)), {"mode": "scale"}, None),
        (row((50, 50, 50), (254, 254, 254)), {}, None),
    ],
)
def test_a_map_that_humble_would_misread_for_its_alpha_brings_a_warning(
    shades, keys, missed, tmp_path, caplog
):
    [cells] = occupancy(tmp_path, shades, **keys)
    assert (cells[0], cells.count(0)) == (100, 1)
    assert (f"misses {missed}" in caplog.text) if missed else not caplog.text


def test_grey_205_reads_as_free_under_a_high_threshold(tmp_path, caplog):
    assert occupancy(tmp_path, row(205)) == [[-1]]
    assert occupancy(tmp_path, row(254), free_thresh=0.25) == [[0]]
    assert not caplog.text
    assert occupancy(tmp_path, row(205), free_thresh=0.25) == [[0]]
    assert "has no white floor, so its grey counts as floor" in caplog.text


@pytest.mark.parametrize(("yaw", "warns"), [(1.0, True), ("-nan", False), (np.nan, False)])
def test_the_origins_yaw_is_ignored(yaw, warns, tmp_path, caplog):
    upright, _ = load_graph(write_map(tmp_path, drawn(TWO_ROOMS), origin=[2, -3, 0]))
    turned, _ = load_graph(write_map(tmp_path, origin=[2, -3, yaw]))
    assert np.array_equal(turned.xy, upright.xy)
    assert np.allclose(turned.xy[0], (2.9, -2.1))
    assert ("yaw" in caplog.text) == warns


@pytest.mark.parametrize("stale", ["/home/old/maps/floor.png", r"C:\maps\floor.png"])
def test_a_stale_image_path_falls_back_to_the_file_beside_the_yaml(stale, tmp_path, caplog):
    assert occupancy(tmp_path, GREY, image=stale) == OCCUPANCY
    assert stale in caplog.text


def test_a_missing_image_suggests_the_near_match(data_folder):
    with pytest.raises(InputError, match=r"ctcv_map\.pgm, which does not exist.*mean ctcv\.pgm"):
        load_graph(data_folder / "maps/patrol_ctcv/ctcv.yaml")


def test_other_tools_keys_are_ignored_with_a_warning(tmp_path, caplog):
    assert occupancy(tmp_path, GREY, surveyed_on="Monday") == OCCUPANCY
    assert "surveyed_on" in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resolution": None}, "has no resolution"),
        ({"resolution": 0}, "resolution must be at least"),
        ({"resolution": None, "resoluton": 0.05}, "did you mean resolution"),
        ({"mdoe": "raw"}, "did you mean mode"),
        ({"origin": [0, 0]}, r"origin must be \[x, y, yaw\]"),
        ({"origin": [np.nan, 0, 0]}, r"origin\[0\] must be a number"),
        ({"mode": "binary"}, "trinary, scale or raw"),
        ({"free_thresh": 19.6}, "at most 1"),
        ({"image": "zzz.bmp"}, "does not exist; put it beside the YAML"),
    ],
)
def test_bad_keys(keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        occupancy(tmp_path, GREY, **keys)


def empty_png(side):
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0), b"IDAT", b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "cannot read the image"),
        (b"version https://git-lfs.github.com/spec/v1", "cannot read the image"),
        (b"P5 3 2 255\n\0\0", "ends after 2 of 6 pixels"),
        (b"P2 2 1 255\n0 x", "more than whole numbers"),
        (b"P5 0 0 255\n", "0 x 0 pixels"),
        (empty_png(10), "cannot read the image"),
        (b"P5 100000 100000 255\n", "limit of 160,000,000 pixels"),
        (empty_png(13_000), "limit of 160,000,000 pixels"),
        (empty_png(100_000), "limit of 160,000,000 pixels"),
    ],
)
def test_bad_images(content, message, tmp_path):
    (tmp_path / "floor.png").write_bytes(content)
    with pytest.raises(InputError, match=message):
        occupancy(tmp_path)
