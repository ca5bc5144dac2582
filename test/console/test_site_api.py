"""The site's routes, in a real console."""

import copy

from console_rig import WATCHER, console_and_nodes, running_console, until
from site_files import Page, write_ring, write_site

from gossip_coverage.cli import main
from gossip_coverage.console.site.models import RehearsalOrder
from gossip_coverage.console.site.rehearsal import plan, rehearse
from gossip_coverage.ros.fleet_key import write_key

FLEET = """\
map: floor.yaml
link: mesh
key_file: fleet.key
interfaces: lo
port: 7398
r_comm: network
robots:
  - {name: ada, start: [0.9, 0.9]}
  - {name: bo, start: [4.5, 0.9]}
"""


def edit_of(site, **changes):
    return {"base": site["draft"], "draft": {**copy.deepcopy(site["draft"]), **changes}}


def ended(console):
    state = console.get("/api/site/rehearsal")
    return state["status"] != "running" and state


def test_a_site_is_set_up_from_a_bare_graph_and_found_again(tmp_path):
    """A map's first scenario would open a mesh on all of this machine's networks."""
    with running_console(write_ring(tmp_path), tmp_path) as console:
        site = console.get("/api/site")
        assert site["is_new"]
        assert console.get("/api/site/map")["points"]
        desk = {"name": "desk", "at": [50, 3], "every": 300}
        edit = edit_of(site, checkpoints=[desk], docks=[], time_zone="Europe/Berlin")
        edit["draft"]["robots"][2:] = []
        assert console.api.put("/api/site", json=edit).status_code == 422
        desk["at"] = console.post("/api/site/check", edit)["findings"][0]["move_to"]
        smuggled = {**edit, "draft": {**edit["draft"], "map": "other.yaml"}}
        assert console.api.put("/api/site", json=smuggled).status_code == 422
        watcher = {"Authorization": f"Bearer {WATCHER}"}
        assert console.api.put("/api/site", json=edit, headers=watcher).status_code == 403

        console.post("/api/site/rehearsal", {**edit, "hours": 72})
        assert console.api.post("/api/site/rehearsal", json=edit).status_code == 409
        assert console.api.delete("/api/site/rehearsal").json()["status"] == "cancelled"
        assert console.api.get("/api/site/rehearsal/report").status_code == 404
        console.post("/api/site/rehearsal", {**edit, "starts": "2027-03-06T18:00", "hours": 0.25})
        state = until(lambda: ended(console), "the rehearsal")
        assert (state["status"], state["progress"], state["went_well"]) == ("done", 1, True)
        assert console.get("/api/site/rehearsal/report")["headline"] == state["verdict"][0]

        assert not console.api.put("/api/site", json=edit).json()["is_new"]
        log = [(line["by"], line["text"]) for line in console.get("/api/log", kind="site")]
        assert [by for by, _ in log] == ["Ann"] * 4
        assert "added the checkpoint desk" in log[0][1]
        assert log[1][1] == "Began a rehearsal of 0.25 h from Sat 2027-03-06 18:00"

        console.kill()
        console.start()
        site = console.get("/api/site")
        assert site["draft"]["checkpoints"][0]["name"] == "desk"
        (tmp_path / site["file"]).write_text("robots: [")
        assert "not valid YAML" in console.get("/api/site")["error"]
        assert console.api.put("/api/site", json=edit).status_code == 409


def test_a_rehearsal_that_reaches_its_limit_reports_what_it_has(tmp_path):
    page = Page(write_site(tmp_path, "map: floor.yaml\nsettled: patrol\nrobots: 2\n"))
    order = RehearsalOrder(base=page.file.draft, draft=page.draft, hours=72)
    planned = plan(page.source, order, 1.8e9, "UTC")._replace(limit=0)
    state = rehearse(planned, tmp_path / "rehearsal", lambda _: None)
    assert (state["status"], state["went_well"]) == ("done", False)
    assert "reached its limit" in state["verdict"][0]


def test_the_saved_file_is_applied_with_a_warning_of_what_it_undoes(tmp_path):
    path = write_site(tmp_path, FLEET)
    write_key(tmp_path / "fleet.key")
    with console_and_nodes(path, tmp_path, speedup=2.0) as (console, _):
        until(lambda: console.get("/api/site")["is_applied"], "the fleet")
        (other := tmp_path / "other.yaml").write_text(FLEET + "tau: 2\n")
        assert main(["apply", str(other), "--by", "Cy", "--wait", "30"]) == 0
        edit = edit_of(console.get("/api/site"), settled="patrol")
        site = console.api.put("/api/site", json=edit).json()
        assert not site["is_applied"]

        order = {"version": site["version"]}
        dry = console.post("/api/site/apply", {**order, "dry_run": True})
        assert dry["changes"] == [
            "Every robot: the wait at each stop changes from 2 s to 3.5 s.",
            "What robots do when idle changes from roam to patrol.",
        ]
        assert "change 1 by Cy" in dry["warnings"][0]
        assert console.api.post("/api/site/apply", json={"version": "old"}).status_code == 409

        done = console.post("/api/site/apply", {**order, "replaces": dry["runs"]})
        assert done["applied"]
        assert console.get("/api/log")[0]["text"].startswith("Applied as change 2 by Ann")
        until(lambda: console.get("/api/site")["is_applied"], "the link to follow")
