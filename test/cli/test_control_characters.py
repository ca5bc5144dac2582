"""No command passes on the control characters in a name, whichever way it prints."""

import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from processes import running

from gossip_coverage.cli import main

COMMAND = [sys.executable, "-m", "gossip_coverage.cli"]
ODD, SHOWN = "Küche\x1b]0;x\x07\x9b\u202e\r", r"Küche\x1b]0;x\x07\x9b\u202e\r"
EDGES = "source,target,weight\na,b,1\nb,c,1\n"


def test_an_error_is_one_line(tmp_path, capsys):
    level = json.dumps(f"{ODD}\nok")
    (path := tmp_path / "nav.yaml").write_text(f"levels: {{{level}: {{lanes: 1, vertices: 1}}}}")
    assert main(["graph", str(path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert rf"{SHOWN}\nok" in line


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "Küche"), ("ascii", r"K\xfcche")])
def test_output_and_warnings_in_any_encoding(encoding, name, tmp_path):
    (folder := tmp_path / "two\nlines").mkdir()
    (path := folder / f"{ODD}\udcff.csv").write_text(f"{EDGES}y,z,1\n")
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    words = ["simulate", str(path), "--robots", "2"]
    run = subprocess.run(COMMAND + words, capture_output=True, env=environment, check=True)
    shown = SHOWN.replace("Küche", name)
    assert run.stdout.decode().startswith(rf"{shown}\udcff: 2 robots")
    assert rf"two\nlines/{shown}\udcff.csv: 2 of 5 vertices are cut off" in run.stderr.decode()


def test_the_line_of_progress_is_still_redrawn_and_names_work_safely():
    script = f"""if True:
        import signal
        from gossip_coverage.cli import main, stress
        from gossip_coverage_core.support.progress import doing

        def run(_):
            with doing({ODD!r}):
                print({ODD!r})
                signal.pause()

        stress.run = run
        main(["stress"])
    """
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    with running(
        [sys.executable, "-c", script], stdout=theirs, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        shown = b""
        while shown.count(SHOWN.encode()) < 3:
            shown += os.read(ours, 4096)
        run.send_signal(signal.SIGINT)
        run.wait()
    os.close(ours)
    assert shown.count(b"\n") == 1
    assert b"\r\x1b[2K" in shown
    assert b"\x1b]" not in shown
