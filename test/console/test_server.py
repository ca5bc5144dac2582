"""The command as a process, with no fleet."""

import datetime
import ipaddress
import json
import os
import re
import signal
import socket
import ssl
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from console_rig import OPERATOR, WATCHER, httpx, running_console, until
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from processes import PATIENCE
from prometheus_client.parser import text_string_to_metric_families

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage.cli import main
from gossip_coverage.console import folder, history
from gossip_coverage.console.access import guard
from gossip_coverage_core.support.resources import share_folder

PLACE = [1.5, 1.5]


@pytest.fixture(scope="module")
def console(tmp_path_factory):
    with running_console("square", tmp_path_factory.mktemp("console")) as running:
        yield running


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def operations(console):
    paths = console.get("/openapi.json")["paths"]
    found = [(method, re.sub("{.*}", "1", path)) for path in paths for method in paths[path]]
    assert {("post", "/api/tasks"), ("get", "/metrics")} <= {*found}
    return found


def events_in(lines):
    """Yields (id, data), and (id, None) where an id comes by itself."""
    fields = {}
    for line in lines:
        if line:
            fields.update([line.split(": ", 1)])
        else:
            yield fields["id"], json.loads(fields.get("data", "null"))
            fields = {}


def test_every_route_needs_a_token_and_a_watchers_only_reads(console):
    for method, path in operations(console):
        for wrong in ("", f"Bearer {OPERATOR}x", f"Basic {OPERATOR}", OPERATOR):
            answer = console.api.request(method, path, headers={"Authorization": wrong})
            assert (answer.status_code, answer.headers["www-authenticate"]) == (401, "Bearer")
        if method != "get":
            assert console.api.request(method, path, headers=bearer(WATCHER)).status_code == 403
    me = console.api.get("/api/me", headers=bearer(WATCHER))
    assert me.json() == {"name": "Ben", "role": "watcher"}


def test_the_page_needs_no_token_and_cannot_be_framed_or_serve_other_files(console):
    def get(path):
        return console.api.get(path, headers={"Authorization": ""})

    assert "frame-ancestors 'none'" in get("/").headers["content-security-policy"]
    assert get("/static/console/web/main.js").status_code == 200
    for path in ("/static/console/web/%2e%2e/app.py", "/static/%2e%2e/api/me", "/static/x"):
        assert get(path).status_code == 404


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://other.test"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}],
)
def test_another_sites_page_cannot_act_even_with_a_token(console, headers):
    answer = console.api.post("/api/tasks", json={"id": "foreign", "at": PLACE}, headers=headers)
    assert answer.status_code == 403
    assert "access-control-allow-origin" not in answer.headers
    assert console.api.get("/api/tasks/foreign").status_code == 404


def test_a_body_is_bounded_also_where_it_gives_no_length(console):
    spaces = b" " * (guard.MAX_BODY_BYTES + 1)
    for body in (spaces, iter([spaces[:9], spaces[9:]])):
        assert console.api.post("/api/tasks", content=body).status_code == 413


@pytest.mark.parametrize(
    ("body", "kind", "cause"),
    [
        ('{"at": [1, 1', "application/json", "not JSON"),
        ('{"at": [NaN, 1]}', "application/json", "at.0"),
        ('{"at": [1, 1], "\\ud800": 1}', "application/json", "unicode"),
        ('{"at": [1, 1], "id": "\\ud800"}', "application/json", "id"),
        ('{"at": [1, 1], "priorty": 1}', "application/json", "priorty"),
        ('{"at": [1, 1]}', "application/x-www-form-urlencoded", "Content-Type"),
    ],
)
def test_a_bad_body_gets_its_cause(console, body, kind, cause):
    answer = console.api.post("/api/tasks", content=body, headers={"Content-Type": kind})
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


def test_a_stream_resumes_after_sigkill_with_nothing_lost_or_repeated(console):
    with console.api.stream("GET", "/api/events?kind=task") as stream:
        events = events_in(stream.iter_lines())
        next(events)
        console.post("/api/tasks", {"id": "seen", "at": PLACE})
        last, event = next(each for each in events if each[1])
    assert (event["task"]["id"], event["by"]) == ("seen", "Ann")
    console.post("/api/tasks", {"id": "before the kill", "at": PLACE})
    console.kill()
    console.start()
    console.post("/api/tasks", {"id": "after the kill", "at": PLACE})
    rest = console.api.get("/api/events?kind=task&follow=false", headers={"Last-Event-ID": last})
    ids = [event["task"]["id"] for _, event in events_in(rest.iter_lines()) if event]
    assert ids == ["before the kill", "after the kill"]
    [latest] = console.get("/api/log", limit=1)
    assert (latest["by"], "after the kill" in latest["text"]) == ("Ann", True)
    assert "before the kill" in console.get("/api/log", before=latest["id"])[0]["text"]
    assert console.api.get("/api/events?after=999999").status_code == 410


def test_streams_are_bounded_and_one_that_closes_makes_room(console):
    def status():
        return console.api.get("/api/events?follow=false").status_code

    request = console.api.build_request("GET", "/api/events")
    streams = [console.api.send(request, stream=True) for _ in range(history.MAX_STREAMS)]
    assert status() == 503
    for stream in streams:
        stream.close()
    until(lambda: status() == 200, "room for a stream")


def test_a_token_that_is_withdrawn_ends_its_stream(console):
    before, token = console.token_file.read_text(), "c" * 20
    console.token_file.write_text(f"{before}{token} watcher Cleo\n")
    until(lambda: console.api.get("/api/me", headers=bearer(token)).is_success, "the new token")
    with console.api.stream("GET", "/api/events", headers=bearer(token)) as stream:
        console.token_file.write_text(before)
        stream.read()
    assert console.api.get("/api/me", headers=bearer(token)).status_code == 401


def test_prometheus_can_read_the_metrics(console):
    families = list(text_string_to_metric_families(console.api.get("/metrics").text))
    assert families
    assert all(family.name.startswith("gossip_") for family in families)


def test_what_keeps_a_console_from_starting_is_named(console, tmp_path, capsys):
    data = "--data", str(tmp_path)
    for flags, cause in [
        (("--data", str(console.data)), "another console is using"),
        ((*data, "--port", str(console.port)), "is in use"),
        ((*data, "--port", "70000"), "not a port"),
        ((*data, "--tls-cert", str(console.token_file)), "PEM"),
        ((*data, "--speedup", "5"), "is for --demo"),
        ((*data, "--demo"), "holds the tasks of a real fleet"),
    ]:
        assert main(["console", "square", *flags]) == 2
        assert cause in capsys.readouterr().err


def test_with_no_fastapi_the_install_command_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "fastapi", None)
    assert main(["console", "square"]) == 2
    assert "pip install '.[console]'" in capsys.readouterr().err


def test_a_demo_and_a_real_fleet_have_folders_of_their_own(tmp_path):
    source, bundled = tmp_path / "fleet.yaml", share_folder() / "maps" / "lab.yaml"
    assert folder.usual_folder(source, demo=False) == tmp_path / "fleet.console"
    assert folder.usual_folder(source, demo=True) == tmp_path / "fleet.demo"
    assert folder.usual_folder(bundled, demo=True) == Path.cwd() / "runs" / "lab.demo"


def self_signed(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.timezone.utc)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "console")])
    day, pem = datetime.timedelta(1), serialization.Encoding.PEM
    hosts = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    path.write_bytes(draft.add_extension(hosts, False).sign(key, hashes.SHA256()).public_bytes(pem))
    form = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    path.with_suffix(".key").write_bytes(key.private_bytes(pem, *form))
    return path, path.with_suffix(".key")


@contextmanager
def started(tmp_path, *flags):
    """With no token file. Yields the process, and the link that it has printed for operators."""
    words = "console", "square", "--port", 0, "--data", tmp_path / "data", *flags
    with private_domain(), Supervisor(tmp_path) as supervisor:
        supervisor.start_command(
            "console", [sys.executable, "-m", "gossip_coverage.cli", *map(str, words)]
        )

        def link():
            supervisor.check()
            return re.search(
                r"operator: (\S+)#token=(\w+)", supervisor.output("console").read_text()
            )

        yield supervisor.processes["console"], *until(link, "a link").groups()


def children_of(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(child) for task in tasks for child in task.read_text().split()]


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_a_demo_over_tls_does_a_task_starts_an_added_robot_and_leaves_no_process(tmp_path):
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    certificate, key = self_signed(tmp_path / "console.pem")
    flags = "--demo", "--speedup", 10, "--tls-cert", certificate, "--tls-key", key
    trust = ssl.create_default_context(cafile=certificate)
    with (
        started(tmp_path, *flags) as (process, url, token),
        httpx.Client(base_url=url, headers=bearer(token), verify=trust, trust_env=False) as api,
    ):
        assert url.startswith("https://127.0.0.1:")
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.2", api.base_url.port))
        assert api.post("/api/tasks", json={"id": "WMS-1", "at": PLACE}).status_code == 201
        until(lambda: api.get("/api/tasks/WMS-1").json()["status"] == "done", "the task")
        site = api.get("/api/site", timeout=PATIENCE).json()
        robots = [*site["draft"]["robots"], {"name": "cy", "at": [6.3, 6.3]}]
        edit = {"base": site["draft"], "draft": {**site["draft"], "robots": robots}}
        order = {"version": api.put("/api/site", json=edit, timeout=PATIENCE).json()["version"]}
        assert api.post("/api/site/apply", json=order, timeout=PATIENCE).json()["applied"]

        def shares():
            return {robot["name"]: robot["share"] for robot in api.get("/api/robots").json()}

        until(lambda: shares().get("cy"), "the added robot to cover floor")
        children = children_of(process)
        assert len(children) >= len(api.get("/api/robots").json()) > 0
        with api.stream("GET", "/api/events") as stream:
            os.kill(process.pid, signal.SIGINT)
            stream.read()
        assert process.wait() == 0
        until(lambda: all(map(is_gone, children)), "the robots to end")
        assert "Traceback" not in (tmp_path / "console.log").read_text()
