"""Files as spreadsheets, Windows and chats leave them."""

import json
import math

import pytest
from sample_files import SAMPLES

from gossip_coverage_core.inputs.tables import METRES, RADIANS, read_table
from gossip_coverage_core.inputs.yaml_file import read_yaml
from gossip_coverage_core.storage.runlog.reader import read_run_log
from gossip_coverage_core.support.errors import InputError

CLEAN = [("a", "b", 1250.5), ("b", "c", 1300)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        rows = read_table(path, ("from", "to", "far"), (), {"far": METRES}).rows
        return [(row.text("from"), row.text("to"), row.number("far")) for row in rows]

    return read


@pytest.mark.parametrize(
    "text",
    [
        'from,to,far\na,b,"1,250.5"\nb,c,"1,300"',
        "from;to;far\na;b;1.250,5\nb;c;1.300",
        "from;to;far\na;b;1 250,5\nb;c;1\u202f300",
        "from;to;far\na;b;1'250.5\nb;c;1’300",
        "from,to,far\na,b,１２５０．５\nb,c,１３００",
        "from,to,far\n,,m\na,b,1250.5\nb,c,1300",
        "from,to,far\nid,id,[cm]\na,b,125050\nb,c,130000",
        "From,To,Far (km)\na,b,1.2505\nb,c,1.3",
        "from,to,far\na,b,1250.5\nb,c,1300\nTotal,,2550.5",
        "from,to,far\na,b,1250.5\nb,c,1300\n,Summe:,2551",
        "from,to,far\na,b,1250.5\nb,c,1300\n,,2550.5",
        ",from,to,far,\n,a,b,1250.5,\n,b,c,1300,\nTotal,,,2550.5,",
        "Here it is:\n```csv\nfrom,to,far\na,b,1250.5\nb,c,1300\n```\nAnything else?",
    ],
)
def test_each_form_gives_the_clean_table(text, read):
    assert read(text) == CLEAN


def test_a_break_inside_a_cell_is_a_space(read):
    assert read('from,to,far\n"east\ngate",b,1') == [("east gate", "b", 1)]


def test_a_place_may_be_named_total(read):
    assert read("from,to,far\na,b,1\nTotal,b,7")[-1] == ("Total", "b", 7)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('a,b,1\nb,c,"1,250"', "line 3: the mark in 1,250 may stand for decimals or thousands"),
        ("a,b,n/a\nb,c,1", "line 2: cannot read the far"),
        ("a,b,1\nb,c,2\nc,,5", "line 4: the to is empty"),
        ("a,b,12 50", "line 2: cannot read"),
        ("a,b,10²", "line 2: cannot read"),
    ],
)
def test_what_is_doubtful_is_not_skipped_or_guessed(rows, message, read):
    with pytest.raises(InputError, match=message):
        read(f"from,to,far\n{rows}")


def test_a_lone_comma_among_semicolons_is_decimal_and_says_so(read, caplog):
    assert read("from;to;far\na;b;1,250") == [("a", "b", 1.25)]
    assert "line 2: the comma in 1,250" in caplog.text


def test_optional_columns_and_their_units(tmp_path):
    (tmp_path / "t.csv").write_text("name,yaw (deg)\na,90\nb,")
    table = read_table(tmp_path / "t.csv", ("name",), ("yaw", "note"), {"yaw": RADIANS})
    assert table.columns == ("name", "yaw")
    assert table.rows[0].number("yaw") == pytest.approx(math.pi / 2)
    assert [row.has("yaw") for row in table.rows] == [True, False]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("quai é", "cp1252"),
        ("Größe Tür", "cp1252"),
        ("Łódź główna", "cp1250"),
        ("Главный склад", "cp1251"),
        ("倉庫のポート", "cp932"),
        ("창고 입구", "cp949"),
        ("仓库东门", "gbk"),
        ("东门的 Café", "gbk"),
        ("倉庫大門", "cp950"),
    ],
)
def test_code_pages(name, page, read, caplog):
    assert read(f"from|to|far\n{name}|b|1", page) == [(name, "b", 1)]
    assert page in caplog.text


def test_a_file_edited_on_two_systems_has_one_spelling(read):
    rows = read("from,to,far\ncafé,b,1\n".encode() + "c,café,2".encode("cp1252"))
    assert rows[0][0] == rows[1][1] == "café"


def test_a_run_log_in_a_code_page_keeps_its_accents(tmp_path, caplog):
    header, rest = (SAMPLES / "run-v1.jsonl").read_text().split("\n", 1)
    header = json.dumps({**json.loads(header), "name": "entrepôt"}, ensure_ascii=False)
    (tmp_path / "run.jsonl").write_text(f"{header}\n{rest}", encoding="cp1252")
    assert read_run_log(tmp_path / "run.jsonl").name == "entrepôt"
    assert "cp1252" in caplog.text


@pytest.mark.parametrize(
    "form",
    [
        "```yaml\n{}```\n",
        "Try this:\n\n~~~\n{}~~~\n\nIt should work.",
        "Depot, second floor\n{}",
        "# by Kim\nDepot fleet\n=====\n\n{}",
        "Depot fleet\n---\n{}",
    ],
)
def test_yaml_in_a_fence_or_under_a_title(form, tmp_path):
    (tmp_path / "s.yaml").write_text(form.format("map: a.yaml\nrobots: 3\n"))
    assert read_yaml(tmp_path / "s.yaml") == {"map": "a.yaml", "robots": "3"}


def test_no_setting_is_lost_as_a_title_or_as_prose(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text("```\nmap: a.yaml\n```\nrobots: 3")
    assert read_yaml(path) == {"map": "a.yaml", "robots": "3"}
    path.write_text("robots 3\nmap: a.yaml")
    with pytest.raises(InputError, match="not valid YAML"):
        read_yaml(path)
