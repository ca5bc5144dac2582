"""Anchors, aliases and merges mean what they do in any YAML, and cannot blow a file up."""

import tracemalloc

import pytest
import yaml
from map_files import write_scenario

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.yaml_file import load_typed, read_yaml
from gossip_coverage_core.support.errors import InputError


def chain(first, link, length):
    """Each line is `link`, in which `@` stands for the line before."""
    links = (f"k{k + 1}: &k{k + 1} {link.replace('@', f'*k{k}')}" for k in range(length))
    return "\n".join([f"k0: &k0 {first}", *links])


BOMBS = {
    "doubling": (chain("[x]", "[@, @, @, @, @, @, @, @]", 15), "values repeated"),
    "merges": (chain("{a: b}", "{<<: [@, @, @, @, @, @, @, @]}", 9), "values repeated"),
    "long text": (chain("x" * 200_000, f"[{'@,' * 20_000}]", 1), "characters repeated"),
    "long key": (chain(f"{{{'x' * 1000}: 1}}", f"[{'@,' * 200}]", 2), "characters repeated"),
    "deep": (chain("[x]", "[[[@]]]", 5000), "levels of nesting"),
    "deep with no alias": ("k: " + "[" * 500 + "]" * 500, "levels of nesting"),
    "within itself": ("k: &k [*k]", "no earlier value"),
    "within itself anew": ("j: &k x\nk: &k [*k]", "no earlier value"),
}


@pytest.mark.parametrize("bomb", BOMBS)
@pytest.mark.parametrize("read", [load_scenario, lambda path: load_typed(path.read_text(), path)])
def test_a_file_that_would_blow_up_is_refused_in_little_memory(bomb, read, tmp_path):
    text, message = BOMBS[bomb]
    (path := tmp_path / "fleet.yaml").write_text(text)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read(path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 10_000_000


def test_a_robot_takes_its_own_keys_then_those_of_the_first_that_it_merges(tmp_path):
    path = write_scenario(tmp_path, "...... ......")
    path.write_text(
        path.read_text()
        + """robots:
        - &quick {name: ada, speed: 1.5}
        - &patient {name: bo, speed: 0.2, tau: 9}
        - {name: cy, <<: [*quick, *patient]}
        - {<<: [*patient, *quick], name: di, tau: 1}
        """
    )
    robots = load_scenario(path).robots[2:]
    assert [(r.name, r.speed, r.wait) for r in robots] == [("cy", 1.5, 9), ("di", 0.2, 1)]


def test_merges_of_merges_keep_that_order(tmp_path):
    (path := tmp_path / "fleet.yaml").write_text(
        """
        base: &base {a: base, b: base, c: base}
        left: &left {<<: *base, a: left}
        right: &right {a: right, b: right, d: right, <<: *base}
        both: {<<: [*left, *right], c: ~}
        """
    )
    assert read_yaml(path)["both"] == {"a": "left", "b": "base", "c": None, "d": "right"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: &a [x]\nb: {<<: *a}", "line 2: `<<` merges `key: value` pairs"),
        ("a: &a {x: y}\nb: {<<: *a, <<: *a}", r"twice; write `<<: \[\*one, \*other\]`"),
    ],
)
def test_a_wrong_merge_is_explained(text, message, tmp_path):
    (path := tmp_path / "fleet.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_yaml(path)


@pytest.mark.parametrize("value", ["2027-13-01", "!!bool maybe", "!!timestamp x", "!!int ''"])
def test_a_value_that_is_not_of_its_type_is_a_yaml_error(value):
    with pytest.raises(yaml.YAMLError):
        load_typed(f"key: {value}", "nav2.yaml")


def test_no_break_spaces_from_a_web_page_count_as_plain_ones():
    assert load_typed("amcl:\n\xa0\xa0alpha1:\xa00.2", "nav2.yaml") == {"amcl": {"alpha1": 0.2}}
