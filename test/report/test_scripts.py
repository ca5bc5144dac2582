"""The report's modules, joined into one script."""

import pytest

from gossip_coverage.report.scripts import join_modules


def joined(folder, **modules):
    for name, source in modules.items():
        (folder / f"{name}.js").write_text(source)
    return join_modules(folder / "main.js")


def test_each_module_comes_once_and_before_those_that_import_it(tmp_path):
    script = joined(
        tmp_path,
        main='import { b } from "./b.js";\nimport {\n  a,\n} from "./a.js";\nb(a);\n',
        b='import { a } from "./a.js";\nexport function b() {}\n',
        a="export const a = 1;\n",
    )
    assert script == '"use strict";\nconst a = 1;\nfunction b() {}\nb(a);\n'


@pytest.mark.parametrize(
    ("main", "cause"),
    [
        ('import { a as b } from "./a.js";\n', "main.js cannot be joined"),
        ("export default 1;\n", "main.js cannot be joined"),
        ('import { a } from "./a.js";\nfunction own() {}\n', "declares own"),
    ],
)
def test_what_would_mean_something_else_in_one_scope_is_refused(tmp_path, main, cause):
    with pytest.raises(ValueError, match=cause):
        joined(tmp_path, main=main, a="export const a = 1;\nfunction own() {}\n")
