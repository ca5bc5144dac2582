"""The files of the console's page."""

import re
from pathlib import Path

import gossip_coverage

ROOT = Path(gossip_coverage.__file__).resolve().parent
WEB = ROOT / "console" / "web"


def with_imports(module):
    names = re.findall(r'from "(\.[^"]+)"', module.read_text(encoding="utf-8"))
    return {module}.union(*(with_imports((module.parent / name).resolve()) for name in names))


def test_the_page_asks_at_once_for_the_modules_of_its_first_picture_and_no_others():
    page = (WEB / "index.html").read_text(encoding="utf-8")
    asked = {ROOT / name for name in re.findall(r'"static/([^"]+\.js)"', page)}
    assert asked == with_imports(WEB / "main.js") | with_imports(WEB / "watch" / "view.js")
