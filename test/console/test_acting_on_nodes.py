"""Watching and acting, with a real console and real nodes."""

import signal
import subprocess
import sys

import pytest
import yaml
from console_rig import console_and_nodes, until
from processes import PATIENCE
from scripted_fleet import KEYS

from gossip_coverage_core.inputs import load_scenario

GAUGE = {"name": "gauge", "at": [6.3, 6.3], "every": 600}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("acting")
    keys = {**KEYS, "time_zone": "Asia/Tokyo", "checkpoints": [GAUGE]}
    (folder / "fleet.yaml").write_text(yaml.safe_dump(keys))
    with console_and_nodes(folder / "fleet.yaml", folder, speedup=3.0) as (console, nodes):
        until(lambda: len(console.get("/api/live")["floor"]["territories"]) == 2, "both robots")
        yield console, nodes


def states(console):
    return {robot["name"]: robot["state"] for robot in console.get("/api/robots")}


def confirmed(console, path, body):
    action = f"/api/actions/{console.post(path, body)['id']}"
    return until(lambda: (a := console.get(action))["status"] == "confirmed" and a, body)


def test_the_picture_has_the_fleet_and_leaves_out_what_the_viewer_has(running):
    console, _ = running
    shown, live = console.get("/api/map"), console.get("/api/live", waits="")
    assert live["map"] == shown["version"]
    assert (live["fleet"]["status"], live["fleet"]["time_zone"]) == ("heard", "Asia/Tokyo")
    assert (
        len(live["waits"]["seconds"])
        == len(shown["points"])
        == load_scenario(console.source).graph.n
    )
    ada, bo = live["robots"]
    assert ada["colour"] != bo["colour"]
    assert all(robot["at"] and robot["place"] and robot["has_battery"] for robot in (ada, bo))
    assert [(each["name"], each["status"]) for each in live["checkpoints"]] == [("gauge", "ok")]

    def is_left_out():
        again = console.get("/api/live", floor=console.get("/api/live")["floor"]["version"])
        return (again["floor"], again["waits"]) == (None, None)

    until(is_left_out, "territories that stay as they are")
    until(lambda: any(len(r["path"]) > 1 for r in console.get("/api/robots")), "a path")
    assert 'gossip_robot_charge_ratio{robot="bo"}' in console.api.get("/metrics").text


def test_a_zone_is_closed_now_and_later_and_opened(running):
    console, _ = running
    action = confirmed(console, "/api/closures", {"zone": "ward", "duration": 1800})
    confirmed(console, "/api/closures", {"zone": "ward", "start": action["date"] + 7200})
    now, later = console.get("/api/closures")
    assert (now["status"], now["zone"], now["by"]) == ("closed", "ward", "Ann")
    assert now["end"] == pytest.approx(action["date"] + 1800, abs=30)
    assert (later["status"], later["end"]) == ("later", None)
    assert later["start"] == pytest.approx(action["date"] + 7200, abs=30)
    until(lambda: console.get("/api/live")["floor"]["closed"], "closed floor")
    confirmed(console, "/api/openings", {"polygon": now["polygon"]})
    assert console.get("/api/closures") == []
    assert console.get("/api/log")[0]["text"] == "opened ward"


def test_a_stop_holds_through_restarts_until_the_resume_command(running):
    console, nodes = running
    confirmed(console, "/api/commands", {"command": "pause"})
    console.kill()
    nodes.signal(signal.SIGKILL, "bo.coverage_node")
    (console.source.parent / "state" / "bo.state").unlink()
    nodes.start("bo.coverage_node")
    console.start()
    until(lambda: states(console) == {"ada": "paused", "bo": "paused"}, "both to be paused")
    until(lambda: console.get("/api/live")["stop"]["confirmed"] == ["ada", "bo"], "the stop")

    resume = [sys.executable, "-m", "gossip_coverage.cli", "resume", str(console.source)]
    subprocess.run([*resume, "--wait", "30"], check=True, timeout=PATIENCE)
    until(lambda: console.get("/api/live")["stop"] is None, "the stop to end")
    assert "paused" not in states(console).values()
