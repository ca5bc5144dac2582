"""Tasks through a real console to real nodes, with kills. One fleet, on a mesh, serves all."""

import json
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import pytest
from console_rig import OPERATOR, console_and_nodes, until
from processes import PATIENCE

from gossip_coverage.bringup.fleet import rehearsed
from gossip_coverage.cli import main
from gossip_coverage_core.inputs import load_scenario

PLACE = [2.1, 0.9]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The robots have yet to start."""
    folder = tmp_path_factory.mktemp("tasks")
    scenario = load_scenario("square", robots=2, tasks={"service_time": 1})
    source = rehearsed(replace(scenario, link="mesh"), folder).path
    with console_and_nodes(source, folder, speedup=20, start_nodes=False) as running:
        yield running


@pytest.fixture
def console(site):
    console, nodes = site
    if not nodes.supervisor.processes:
        nodes.start()
    return console


@pytest.fixture
def task_command(console, capsys):
    def run(verb, *words):
        capsys.readouterr()
        code = main(["task", verb, str(console.source), *map(str, words), "--wait", "30", "--json"])
        return code, json.loads(capsys.readouterr().out)

    return run


def wait_for(console, task_id, status):
    def read():
        task = console.get(f"/api/tasks/{quote(task_id, safe='')}")
        return task["status"] == status and task

    return until(read, f"{task_id} to be {status}")


def test_a_task_outlasts_a_kill_with_no_robot_in_reach(site):
    (console, nodes), order = site, {"id": "order/17 ü", "at": PLACE}
    assert [console.api.post("/api/tasks", json=order).status_code for _ in "12"] == [201, 200]
    console.kill()
    console.start()
    assert wait_for(console, order["id"], "queued")["by"] == "Ann"
    if not nodes.supervisor.processes:
        nodes.start()
    wait_for(console, order["id"], "done")
    again = console.api.post("/api/tasks", json=order)
    assert (again.status_code, again.json()["status"]) == (200, "done")


@pytest.mark.parametrize(
    ("body", "code", "cause"),
    [
        ({"at": [50, 1]}, 422, "off the map"),
        ({"at": PLACE, "action": "$(ls)"}, 422, "name of a ROS service"),
        ({"at": PLACE, "id": "a\nb"}, 422, "one line"),
        ({"at": PLACE, "id": 17, "start": 4e9, "priority": 1}, 409, "another task"),
    ],
)
def test_a_task_that_cannot_be_taken_is_refused_with_the_cause(console, body, code, cause):
    console.post("/api/tasks", {"at": PLACE, "id": "17", "start": 4e9})
    answer = console.api.post("/api/tasks", json=body)
    assert (answer.status_code, cause in answer.json()["detail"]) == (code, True)


def test_tasks_are_listed_by_status_and_in_pages(console):
    for task_id in "abc":
        console.post("/api/tasks", {"at": PLACE, "id": task_id, "start": 4e9})
    assert console.api.delete("/api/tasks/b").json()["status"] == "cancelled"
    assert console.api.delete("/api/tasks/none").status_code == 404
    assert console.api.get("/api/tasks?before=none").status_code == 404

    def listed(**query):
        return [task["id"] for task in console.get("/api/tasks", limit=2, **query)]

    assert (listed(), listed(before="c"), listed(status="open")) == (
        ["c", "b"],
        ["b", "a"],
        ["c", "a"],
    )


def test_results_outlast_the_console_and_the_robots_nodes(site, console, task_command):
    nodes, ids = site[1], [f"WMS-{number}" for number in range(10, 30)]
    assert main(["pause", str(console.source), "--wait", "30"]) == 0
    for task_id in ids:
        console.post("/api/tasks", {"id": task_id, "at": PLACE})
    wait_for(console, ids[-1], "accepted")
    console.kill()
    assert main(["resume", str(console.source), "--wait", "30"]) == 0
    assert task_command("add", *PLACE, "--priority", -1, "--until-done")[0] == 0
    robots = [label for label, spec in nodes.specs.items() if spec.executable == "coverage_node"]
    logs = [nodes.supervisor.output(label) for label in robots]
    nodes.signal(signal.SIGKILL, *robots)
    nodes.start(*robots)
    visits = sum(log.read_text().count(") done") for log in logs)
    console.start()
    for task_id in ids:
        wait_for(console, task_id, "done")
    assert sum(log.read_text().count(") done") for log in logs) == visits
    finished = [task["id"] for task in task_command("list", "--finished")[1]["tasks"]]
    assert sorted(each for each in finished if each in ids) == ids


def test_the_commands_and_the_console_agree_on_an_id(console, task_command):
    later = *PLACE, "--id", "007", "--start", 10**6
    assert task_command("add", *later)[1]["id"] == "007"
    code, again = task_command("add", *later, "--timeout", 0.1)
    assert (code, again["status"]) == (1, "accepted")
    assert task_command("add", *later, "--priority", 1)[1]["status"] == "refused"
    wait_for(console, "007", "accepted")
    assert console.api.post("/api/tasks", json={"id": "007", "at": PLACE}).status_code == 200
    assert task_command("cancel", "007")[0] == 0
    wait_for(console, "007", "cancelled")


def test_the_walk_through_gets_its_result(console, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "call-outs.md").read_text()
    [program] = re.findall("```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "token").write_text(OPERATOR)
    command = [sys.executable, "-c", program.replace("8437", str(console.port))]
    output = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=PATIENCE)
    assert output.split() == ["WMS-2", "done"]
