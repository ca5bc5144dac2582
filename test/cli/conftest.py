import pytest
from scripted_fleet import ScriptedFleet


@pytest.fixture
def scripted(tmp_path, monkeypatch, capsys):
    return ScriptedFleet(tmp_path, monkeypatch, capsys)
