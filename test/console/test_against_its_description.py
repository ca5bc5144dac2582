"""schemathesis sends each route what the OpenAPI description allows, and what it does not."""

import subprocess
import sys

import pytest
from console_rig import OPERATOR, console_and_nodes, until
from map_files import write_scenario
from processes import PATIENCE

pytest.importorskip("schemathesis", reason="schemathesis is not installed")

SETTINGS = """
request-timeout = 120

[generation]
max-examples = 8
deterministic = true

[phases.stateful.generation]
max-examples = 3

# So that some requests get past the first checks.
[dictionaries]
ids = { values = ["WMS-1"] }
metres = { values = [0.9, 1.5, 2.1, 2.7] }

[parameters]
"path.id" = { dictionary = "ids", probability = 0.5 }
"body.at[*]" = { dictionary = "metres", probability = 0.8 }
"query.follow" = false  # The stream would never end.

# No schema can say that a place must lie on the floor, or that an id must not have been used.
[checks.positive_data_acceptance]
expected-statuses = ["2xx", "404", "409", "410", "422"]

# A cancelled task stays, with its result.
[checks.use_after_free]
enabled = false
"""


def test_no_request_breaks_the_console_or_its_description(tmp_path):
    source = write_scenario(tmp_path, robots=2, link="direct", time_zone="Europe/Berlin")
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    with console_and_nodes(source, tmp_path, speedup=1.0) as (console, _):
        until(lambda: console.get("/api/live")["fleet"]["status"] == "heard", "the fleet")
        console.post("/api/tasks", {"id": "WMS-1", "at": [2.1, 2.1]})
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{console.url}/openapi.json"]
        command += ["--header", f"Authorization: Bearer {OPERATOR}", "--checks", "all"]
        run = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=2 * PATIENCE
        )
        assert run.returncode == 0, run.stdout + run.stderr
        routes = sum(map(len, console.get("/openapi.json")["paths"].values()))
        assert f"Tested: {routes}" in run.stdout, run.stdout
        assert "Traceback" not in console.output
