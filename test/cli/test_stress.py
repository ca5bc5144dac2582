"""`stress --maps`: which maps it takes, and what it says of a failure."""

import json
import shlex
import shutil

from gossip_coverage.cli import main, stress
from gossip_coverage_core.simulator.stress import Service
from gossip_coverage_core.simulator.stress.service import Wait
from gossip_coverage_core.support.resources import share_folder

MAPS = share_folder() / "maps"


def test_a_large_fleet_serves_a_bundled_map(capsys):
    assert main(["stress", "--maps", "square", "--first", "300000", "--json"]) == 0
    (run,) = json.loads(capsys.readouterr().out)["runs"]
    assert 0 < run["waits"]["task"]["seconds"] < run["waits"]["task"]["bound"]


def test_a_failure_in_a_folder_of_maps_says_how_to_replay_it(monkeypatch, tmp_path, capsys, caplog):
    folder = tmp_path / "my maps"
    folder.mkdir()
    for file in (*MAPS.glob("lab.*"), *MAPS.glob("square.*")):
        shutil.copy(file, folder)
    (folder / "broken.yaml").write_text("image: missing.pgm\n")
    runs = []

    def run_shift(scenario, log_path):
        runs.append((scenario.name, scenario.faults))
        return Service({"task": Wait(scenario.seed, 7.5, "task 3 was open")}, [])

    monkeypatch.setattr(stress, "run_shift", run_shift)
    assert main(["stress", "--maps", str(folder), "--first", "7", "--jobs", "1"]) == 1
    assert [name for name, _ in runs] == ["stress-lab-7", "stress-square-8"]
    assert "broken.yaml" in caplog.text
    failure, replay = capsys.readouterr().out.splitlines()[0].split("; replay it with ")
    assert failure.startswith("seed 8: task 3 was open for 8 s")
    assert main(["stress", *shlex.split(replay.replace("FILE", str(tmp_path / "log")))]) == 1
    assert runs[2] == runs[1]


def test_a_place_that_does_not_suit_is_refused(tmp_path, capsys):
    assert main(["stress", "--maps", str(tmp_path)]) == 2
    assert "holds no map" in capsys.readouterr().err
    (tmp_path / "coarse.yaml").write_text(f"map: {MAPS / 'square.map.yaml'}\ncell_size: 1.2\n")
    assert main(["stress", "--maps", str(tmp_path / "coarse.yaml")]) == 2
    assert "10 robots need 100" in capsys.readouterr().err
