"""The benchmarks write the manual's tables. No benchmark is run here."""

import importlib
import platform
import sys
from collections import Counter
from pathlib import Path

import pytest

from benchmarks import manual

ROOT = Path(__file__).resolve().parents[2]

BEGIN = "<!-- begin: python -m benchmarks.toy waits --write -->\n"
END = "<!-- end: python -m benchmarks.toy waits --write -->\n"
OTHER = (BEGIN + "other figures\n" + END).replace("waits", "waits_more")
PAGE = f"# φ\n\n{BEGIN}old figures\n{END}\nProse.\n\n{OTHER}"
GRID = "| Map | Wait   |\n| --- | ------ |\n| lab | 1.38 × |"


def waits():
    """How long floor waits"""
    table = manual.Table("Map", "Wait")
    table.add("lab", "1.38 ×")
    return table


def part(run=waits, **settings):
    run.__name__ = "waits"
    return manual.Part("toy", run, "page.md", **settings)


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.md").write_text(PAGE, encoding="utf-8")
    return tmp_path / "page.md"


def run_on(page, *parts, write=True):
    manual.run_chosen(parts, write, page.parent)
    return page.read_text(encoding="utf-8")


def test_a_table_is_printed_and_the_page_is_left_alone(page, capsys):
    assert run_on(page, part(), write=False) == PAGE
    assert GRID in capsys.readouterr().out


def test_write_replaces_the_block_and_nothing_else(page):
    block = f"\n{GRID}\n\nFrom `python -m benchmarks.toy waits`.\n\n"
    assert run_on(page, part()) == PAGE.replace("old figures\n", block)
    assert run_on(page, part()) == PAGE.replace("old figures\n", block)


def test_a_timed_table_names_the_hardware(page):
    text = run_on(page, part(timed=True))
    assert f"toy waits`, on {manual.hardware()}." in text
    assert f"Python {platform.python_version()}" in text


def test_a_part_may_give_several_tables_and_pictures(page, tmp_path):
    def several():
        yield waits()
        yield manual.Picture(tmp_path / "drawn.png", "chart.png")
        yield manual.Table("Empty", title="Second:")

    (tmp_path / "drawn.png").write_bytes(b"picture")
    (tmp_path / "images").mkdir()
    run_on(page, part(several), write=False)
    assert not (tmp_path / "images" / "chart.png").exists()
    assert f"{GRID}\n\nSecond:\n\n| Empty |\n" in run_on(page, part(several))
    assert (tmp_path / "images" / "chart.png").read_bytes() == b"picture"


def test_a_part_that_skips_half_way_leaves_its_block_and_the_next_part_runs(page, capsys):
    def lacks_a_map():
        yield waits()
        raise manual.SkippedError("no map")

    assert run_on(page, part(lacks_a_map)) == PAGE
    assert "skipped: no map" in capsys.readouterr().out
    assert GRID in run_on(page, part(lacks_a_map), part())


def test_an_edit_that_is_made_while_a_part_runs_is_kept(page):
    def slow():
        page.write_text(PAGE + "An edit.\n", encoding="utf-8")
        return waits()

    assert run_on(page, part(slow)).endswith("An edit.\n")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (OTHER, "but has: neither"),
        (BEGIN, "but has: begin$"),
        (END, "but has: end$"),
        (END + BEGIN, "but has: end, begin"),
        (BEGIN + END + BEGIN + END, "but has: begin, end, begin, end"),
        (BEGIN + OTHER + END, "another marker inside"),
    ],
)
def test_bad_markers_are_refused_before_anything_runs(page, text, complaint):
    page.write_text(text, encoding="utf-8")
    with pytest.raises(
        SystemExit, match=f"page.md .*toy waits.*{complaint}|page.md has {complaint}"
    ):
        run_on(page, part(lambda: pytest.fail("it ran")))
    assert page.read_text(encoding="utf-8") == text


def test_a_missing_page_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="is missing"):
        run_on(tmp_path / "page.md", part())


def test_a_row_must_fit_the_header_and_cannot_break_the_grid():
    table = manual.Table("Union")
    with pytest.raises(ValueError, match="1 columns"):
        table.add(1, 2)
    table.add("|U|")
    assert str(table).endswith(r"| \|U\| |")


@pytest.fixture(scope="module")
def parts():
    pytest.importorskip("rclpy")
    index = importlib.import_module("benchmarks.__main__")
    modules = {
        name: importlib.import_module(f"benchmarks.{name}")
        for name in index.PERFORMANCE | index.OTHERS
    }
    assert all(each.benchmark == name for name, module in modules.items() for each in module.PARTS)
    return [each for module in modules.values() for each in module.PARTS]


def test_each_block_of_the_manual_belongs_to_one_part_and_each_part_has_one_block(parts):
    marked = Counter(
        (page.name, command, kind)
        for page in manual.DOCS.glob("*.md")
        for kind, command in manual.MARKER.findall(page.read_text(encoding="utf-8"))
    )
    assert marked == Counter((p.page, p.command, kind) for p in parts for kind in ("begin", "end"))
    for each in parts:
        manual.find_block(manual.DOCS / each.page, each.command)


def test_the_paper_does_not_write_figures_from_another_number_of_trials(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["paper", "square", "--trials", "2", "--write"])
    with pytest.raises(SystemExit):
        importlib.import_module("benchmarks.paper").main()
    assert "leave out --trials or --write" in capsys.readouterr().err
