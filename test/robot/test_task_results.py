"""What a robot remembers of its tasks, and the ids that callers give them."""

import shutil

import pytest
from sample_files import SAMPLES

from gossip_coverage.client.tasks import ResultReader
from gossip_coverage.robot import task_results
from gossip_coverage.robot.task_results import TaskResults
from gossip_coverage.ros.requests import Recall, TaskLabel
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.features.tasks import Task, TaskReport, check_id, task_number
from gossip_coverage_core.support.errors import InputError


def end(results, task_id, status="done"):
    number = task_number(task_id)
    results.note_label(number, TaskLabel(task_id, by="Zoë"))
    results.note_report(TaskReport(Task(number, 0, 1.0, 2.0, action="ring"), status, "why"))


def read_all(results):
    reader, read = ResultReader(), []
    while True:
        status = RobotStatus.from_json(RobotStatus("ada", results=results.page).to_json())
        read += reader.take(status)
        if not (request := reader.request({"ada": status})):
            return read
        results.answer(Recall("", request["recall"]), "ada")


def test_plain_numbers_stand_for_themselves_and_no_other_id_does():
    assert [task_number(each) for each in ("0", "7", str(2**63 - 1))] == [0, 7, 2**63 - 1]
    others = "007", "+7", "7.0", " 7", "٧", "-7", str(2**63), "WMS-1", "wms-1"
    numbers = {*map(task_number, others), task_number("7", 1)}
    assert len(numbers) == len(others) + 1
    assert all(2**62 <= number < 2**63 for number in numbers)


def test_the_number_of_an_id_never_changes():
    assert task_number("WMS-1") == 5752627712279857965


@pytest.mark.parametrize("text", ["", " ", "a" * 129, "a\nb", "\ud800", ".."])
def test_an_id_that_could_not_be_shown_or_asked_for_is_refused(text):
    with pytest.raises(InputError, match="a task's id"):
        check_id(text)


def test_results_are_read_in_pages_and_are_in_the_status_only_when_asked_for():
    results = TaskResults(lambda: None, None, None)
    for number in range(600):
        end(results, f"t{number}")
    assert results.page == (600, None, 0, "", ())
    assert [each.id for each in read_all(results)] == [f"t{number}" for number in range(600)]
    assert not results.answer(Recall("", {"bo": 0}), "ada")


def test_done_is_final():
    results = TaskResults(lambda: None, None, None)
    for status in "cancelled", "done", "failed", "accepted":
        end(results, "a", status)
    assert [each.status for each in read_all(results)] == ["done"]


def test_results_outlast_a_restart_and_a_torn_line_and_stay_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(task_results, "RESULTS_KEPT", 5)
    state, file = tmp_path / "new" / "ada.state", tmp_path / "new" / "ada.state.results"
    results = TaskResults(lambda: 1000.0, state, None)
    for number in range(50):
        end(results, f"ü{number}")
        assert len(file.read_text().splitlines()) <= 20
    file.write_text(file.read_text() + '[]\n{"id": 3, "sta')
    end(TaskResults(lambda: 1000.0, state, state), "last")
    read = read_all(TaskResults(lambda: 1060.0, state, state))
    assert [each.id for each in read] == ["ü46", "ü47", "ü48", "ü49", "last"]
    assert {(e.x, e.action, e.by, e.reason, e.ago) for e in read} == {(1, "ring", "Zoë", "why", 60)}


def test_a_robot_that_starts_with_no_state_forgets_its_results_for_good(tmp_path):
    state = tmp_path / "ada.state"
    end(TaskResults(lambda: None, state, None), "a")
    assert not read_all(TaskResults(lambda: None, state, None))
    assert not read_all(TaskResults(lambda: None, state, state))


def test_results_that_cannot_be_written_are_still_remembered(tmp_path, caplog):
    (tmp_path / "file").touch()
    results = TaskResults(lambda: None, tmp_path / "file" / "ada.state", None)
    end(results, "a")
    end(results, "b")
    assert len(read_all(results)) == 2
    assert caplog.text.count("cannot write") == 1


def test_the_sample_of_version_1_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "results-v1.jsonl", tmp_path / "ada.state.results")
    results = TaskResults(lambda: 1799060500.0, None, tmp_path / "ada.state")
    read = read_all(results)
    assert [(each.id, each.status, each.by, each.ago) for each in read] == [
        ("WMS-1 ü", "done", "Ann", 41),
        ("WMS-2", "cancelled", "Ann", 36),
    ]
    assert [(each.x, each.y, each.heading, each.priority, each.action) for each in read] == [
        (0.9, 0.9, 1.5, 2, ""),
        (1.5, 0.9, None, 0, "ring"),
    ]
    assert results.label_of(task_number("WMS-3")) == TaskLabel("WMS-3", by="Ann")
