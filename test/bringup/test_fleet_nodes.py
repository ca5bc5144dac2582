"""The list of nodes, and the domain that the demo runs them in."""

import os
import socket

import pytest

from gossip_coverage.bringup.fleet import fleet_nodes, new_run_folder, rehearsed
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.errors import InputError


def central(nodes):
    return {node.executable for node in nodes if node.robot is None}


def test_only_the_central_nodes_that_are_needed_are_listed():
    brokered, direct = load_scenario("square"), load_scenario("square", link="direct")
    assert central(fleet_nodes(brokered)) == {"coverage_monitor", "gossip_broker", "sim_robots"}
    assert central(fleet_nodes(direct, navigator="nav2")) == {"coverage_monitor"}


def test_rehearsals_share_no_state_and_real_robots_get_no_loss(tmp_path):
    scenario = load_scenario("square", loss=0.2)

    def robots(**options):
        return [node.parameters for node in fleet_nodes(scenario, **options) if node.robot]

    runs = [robots(run_folder=new_run_folder(scenario, tmp_path)) for _ in range(3)]
    assert len({robot["state_file"] for run in runs for robot in run}) == 12
    assert {(robot["state_file"], robot["loss"]) for robot in robots()} == {("", 0.2)}
    assert not any({"state_file", "loss"} & robot.keys() for robot in robots(rehearsal=False))


def test_a_rehearsal_cannot_join_the_real_mesh(tmp_path):
    real = load_scenario("square", link="mesh", key_file=tmp_path / "absent", peers="192.0.2.1")
    runs = [load_scenario(rehearsed(real, new_run_folder(real, tmp_path)).path) for _ in range(2)]
    assert len({run.key_file.read_text() for run in runs}) == 2
    for run in runs:
        assert (run.link, run.peers, run.interfaces) == ("mesh", (), ("lo",))
        assert run.key_file.stat().st_mode & 0o077 == 0
        assert run.port != real.port


def test_a_vendors_robot_is_rehearsed_with_the_simulators_frames_and_docks(tmp_path):
    ros = {"base_frame": "panther/base_link", "docking": "create3", "battery_topic": "bms"}
    run = load_scenario(rehearsed(load_scenario("square", ros=ros), tmp_path).path)
    assert run.robots[0].ros == {"docking": "pose", "battery_topic": "bms"}


def test_a_graph_with_no_positions_is_refused(tmp_path):
    (tmp_path / "roads.csv").write_text("source,target,weight\n0,1,1\n1,2,1\n")
    with pytest.raises(InputError, match="no positions"):
        fleet_nodes(load_scenario(tmp_path / "roads.csv", robots=2))


def test_a_private_domain_avoids_the_users_and_those_in_use(monkeypatch):
    with private_domain() as usual:
        pass
    monkeypatch.setenv("ROS_DOMAIN_ID", str(usual))
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.2")
    with private_domain() as first, private_domain() as second:
        assert first not in (usual, second)
        assert "ROS_STATIC_PEERS" not in os.environ
    assert os.environ["ROS_DOMAIN_ID"] == str(usual)

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as participant:
        with private_domain() as taken:
            participant.bind(("127.0.0.1", 7410 + 250 * taken))
        with private_domain() as domain:
            assert domain != taken
