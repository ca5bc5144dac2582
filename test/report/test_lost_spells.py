"""What the report makes of robots' notices that they are lost."""

from run_logs import corridor

from gossip_coverage.report.localisation import spells_as_faults
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log


def test_a_spell_ends_when_the_robot_says_so_or_is_heard_no_more(tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", corridor(), "ros") as log:
        log.notice(5, 1, "localisation", {"lost": False})  # The monitor started late.
        log.notice(10, 0, "localisation", {"lost": True})
        log.notice(15, 1, "localisation", {"lost": True})
        log.fault(20, "silence", 0)
        log.fault(25, "crash", 1)
        log.notice(40, 0, "localisation", {"lost": False})
        log.notice(50, 1, "localisation", {"lost": True})
        log.end(60, True)
    assert sorted(spells_as_faults(read_run_log(tmp_path / "run.jsonl"))) == [
        (10, "lost", 0, "for 30 s"),
        (15, "lost", 1, "for 10 s"),
        (40, "localised", 0, ""),
        (50, "lost", 1, "to the end of the run"),
    ]
