"""Bad input gets one line with the cause and the fix, exit code 2, and no traceback."""

import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from map_files import drawn, write_map, write_scenario, write_yaml
from sample_files import SAMPLES

from gossip_coverage.cli import main
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.errors import InputError

SAMPLE = SAMPLES / "scenario-v1.yaml"
ART = "...#.. ...#.."


@pytest.fixture
def refusal(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def refusal(*words):
        assert main(["init", *map(str, words)]) == 2
        out, error = capsys.readouterr()
        assert not out
        assert not list(tmp_path.glob("*.scenario.yaml"))
        (line,) = error.splitlines()
        return line

    return refusal


def robots_at(*places):
    return {"robots": [{"start": list(place)} for place in places]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (robots_at((2.1, 0.3)), r"robot0's start \(2.1, 0.3\) is in a wall; .*\(1.50, 0.30\)"),
        (robots_at((50, 0)), "is off the map; move it"),
        (robots_at((0.3, 0.3), (2.7, 0.3)), "robot1's start .* is cut off"),
        (robots_at((0.3, 0.3), (0.3, 0.3)), "robot0 and robot1 start on the same vertex"),
        (robots_at((0, 3, 0, 3)), r"robots\[0\].start must be \[x, y\].*decimal points"),
        ({"robots": 7}, r"more robots \(7\) than cells \(6\); use fewer"),
        ({"robots": 0}, "robots must be at least 1"),
        ({"robots": 10**6}, "robots must be at most 10,000"),
        ({"robots": 2.5}, "robots must be a whole number"),
        ({"robots": []}, "robots must be a count, or a list"),
        ({"robots": ["a", "a"]}, "2 robots are named a"),
        *(({"robots": [name]}, "a ROS name") for name in ("2d", "a-b", "a__b", "é", "_a", "a\n")),
        ({"robots": [{"sped": 1}]}, r"robots\[0\] has the unknown key 'sped'; did you mean speed"),
        ({"robots": [{"vertex": 1}]}, "needs a graph file"),
        ({"comm_range": 3}, "did you mean r_comm"),
        ({"r_comm": 0.6}, "raise r_comm"),
        ({"r_comm": "network."}, "a number of metres, or network"),
        ({"sight": 1e-300}, "sight must be at least 0.001"),
        ({"r_comm": "1,250"}, "decimals or thousands"),
        ({"speed": "0.4 m/s"}, "speed must be a number, with no unit"),
        ({"speed": float("inf")}, "speed must be a number"),
        ({"speed": 1e9}, "speed must be at most 100000"),
        ({"speed": True}, "speed must be a number"),
        ({"tau": -1}, "tau must be more than 0"),
        ({"motion": "fast"}, "uniform, boundary or seek"),
        ({"cell_size": 0.01}, "finer than the pixels.*use 0.05 m or more"),
        ({"robot_radius": 1}, "no free space that fits a robot"),
        ({"robot_radius": 22}, "are in metres"),
        ({"version": 2, "new_key": 1}, "reads up to 1; update"),
        ({"map": None, "robots": 2}, "needs either `map"),
        ({"map": "flor.yaml"}, "does not exist; did you mean .*floor.yaml"),
        ({"map": "floor.png"}, "is an image; name the YAML"),
        ({"keep_out": "floor.png"}, "is an image; name the YAML"),
        ({"map": "x" * 300}, "File name too long; check the path"),
        ({"map": "fleet.yaml"}, "has no image"),
        ({"priorities": [{"mask": "floor.yaml"}]}, "has no priority"),
        ({"priorities": [{"priority": 2}]}, "either a polygon or a mask"),
        ({"keep_out": [{"polygon": [[0, 0], [1, 1]]}]}, "three or more corners"),
        ({"faults": {"loss": 30}}, "faults.loss must be at most 1"),
        ({"faults": {"outages": [{"robot": "robt1", "at": 1}]}}, "did you mean robot1"),
        ({"faults": {"joins": [{"robot": "robot1", "at": 1}]}}, "give it a new name"),
        ({"confine": True, "robots": [{"physical": True}]}, "confine needs a `room`"),
    ],
)
def test_bad_values(keys, message, refusal, tmp_path):
    assert re.search(message, refusal(write_scenario(tmp_path, ART, **keys)))


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no `key: value` lines"),
        ("robots 3\nmap: floor.yaml", "line 2: not valid YAML.*start titles and comments with #"),
        ("seed: 1\nSeed: 2", "line 2: 'seed' is given twice"),
        ("seed: 1\n---\nseed: 2", "2 YAML documents"),
        ("seed: &a [*a]", "names no earlier value"),
        ("name: caf\xe9", "line 1: not UTF-8"),
        ("seed: \x01", "not plain text"),
        pytest.param("seed: " + "[" * 30 + "]" * 30, "20 levels of nesting", id="deep"),
        pytest.param(LAUGHS, "repeated through aliases", id="aliases"),
        pytest.param("#" * 16_000_001, "16,000,000 bytes", id="long"),
    ],
)
def test_bad_yaml(text, message, refusal, tmp_path):
    (tmp_path / "fleet.yaml").write_bytes(text.encode("latin-1"))
    assert re.search(message, refusal("fleet.yaml"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere/map.yaml"], "does not exist; check the path"),
        (["lba"], "did you mean lab"),
        (["zzz"], "one of campus, lab, square, warehouse"),
        (["/"], "is a folder"),
        (["lab", "--robots", "many"], "robots must be a whole number"),
        (["lab", "--cell-size", "nan"], "cell_size must be a number"),
    ],
)
def test_bad_arguments(words, message, refusal):
    assert message in refusal(*words)


def places_in(value):
    for key, each in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(each, dict | list):
            yield from places_in(each)


JUNK = st.sampled_from(
    [None, "", " ", "x" * 300, "a\nb", "\0", -1, 0, 1e-300, 1e300, 10**40, True, [], {}, [[]], "."]
)


@settings(max_examples=200)
@given(st.data())
def test_junk_in_any_key_is_accepted_or_refused_in_one_line(tmp_path_factory, data):
    keys = yaml.safe_load(SAMPLE.read_text())
    keys["map"] = str(SAMPLE.with_name(keys["map"]))
    holder, key = data.draw(st.sampled_from(list(places_in(keys))))
    holder[key] = data.draw(JUNK)
    try:
        lines = [
            load_scenario(write_yaml(tmp_path_factory.getbasetemp() / "junk.yaml", **keys)).name
        ]
    except InputError as error:
        lines = str(error).splitlines()
    assert len(lines) == 1


def test_a_map_whose_name_is_not_utf_8_cannot_go_into_a_scenario(refusal, tmp_path, caplog):
    caplog.set_level("ERROR", "gossip_coverage_core")  # xdist cannot pass on a log with that name.
    path = write_map(tmp_path, drawn(ART)).rename(tmp_path / "caf\udce9.yaml")
    assert re.search(r"caf\\udce9.* is not UTF-8", refusal(path))
