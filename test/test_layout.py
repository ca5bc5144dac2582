"""Which package may import which is checked by `lint-imports`: see pyproject.toml."""

import re
from collections import Counter, defaultdict
from pathlib import Path

import gossip_coverage
import gossip_coverage_core
from gossip_coverage_core.features import FEATURES

ROOTS = [Path(package.__file__).parent for package in (gossip_coverage, gossip_coverage_core)]


def test_no_folder_holds_more_than_20_source_files():
    suffixes = {".py", ".pyx", ".pxd", ".h", ".js"}
    files = [file for root in ROOTS for file in root.rglob("*") if file.suffix in suffixes]
    [(folder, count)] = Counter(file.parent for file in files).most_common(1)
    assert count <= 20, folder


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for file in (file for root in ROOTS for file in root.rglob("*.py")):
        for name in re.findall(r"^class ([A-Z]\w*)", file.read_text(), re.MULTILINE):
            homes[name].append(file)
    assert len(homes) > 100
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


def test_every_folder_of_features_is_a_feature_that_hosts_run():
    folders = {file.parent.name for file in (ROOTS[1] / "features").glob("*/__init__.py")}
    assert {kind.__module__.split(".")[2] for kind in FEATURES.features} == folders
