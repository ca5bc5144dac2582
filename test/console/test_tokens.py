import pytest

pytest.importorskip("fastapi", reason="the console's packages are not installed")

from gossip_coverage.console.access import Caller, Tokens, rates, tokens
from gossip_coverage_core.support.errors import InputError

A, B = "a" * 20, "b" * 20


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(tokens, "_REREAD", -1.0)
    path = tmp_path / "tokens"
    path.touch(0o600)
    return path


def test_a_new_file_is_private_and_has_a_token_of_each_role(tmp_path):
    made = Tokens(tmp_path / "tokens")
    assert [caller.role for caller in made.callers.values()] == ["operator", "watcher"]
    assert made.path.stat().st_mode & 0o777 == 0o600
    assert Tokens(made.path).callers == made.callers
    assert Tokens(tmp_path / "other").callers.keys().isdisjoint(made.callers)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_bare_token_is_an_operators_and_a_name_may_be_any_text(file, encoding):
    file.write_bytes(f"# ours\r\n {A} \r\n\r\n{B}\tWatcher Jürgen Groß".encode(encoding))
    read = Tokens(file)
    assert read.caller_of(A) == Caller(name="operator", role="operator")
    assert read.caller_of(B) == Caller(name="Jürgen Groß", role="watcher")
    assert [read.caller_of(wrong) for wrong in ("", A[:-1], A.upper(), "#")] == [None] * 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# none\n", "holds no token"),
        (f"{A} viewer Ben", "line 1: the second word is no role"),
        (f"Ann {A}", "line 1: the second word is no role"),
        (f"{A} watcher\n{A} operator", "line 2: this token is listed twice"),
        ("é" * 20, "ASCII"),
    ],
)
def test_a_faulty_file_is_refused_without_showing_a_token(file, text, cause):
    file.write_text(text)
    with pytest.raises(InputError, match=cause) as refusal:
        Tokens(file)
    assert A not in str(refusal.value)


def test_a_short_token_will_do_only_on_loopback(file, caplog):
    file.write_text("secret")
    assert Tokens(file).caller_of("secret")
    assert "can be guessed" in caplog.text
    with pytest.raises(InputError, match="can be guessed"):
        Tokens(file, refuse_short=True)


def test_edits_count_at_once_and_a_slip_locks_only_its_own_line_out(file, caplog):
    file.write_text(f"{A}\n{B}")
    read = Tokens(file)
    file.write_text(f"{A}\n{B} wacher")
    assert read.caller_of(A)
    assert read.caller_of(B) is None
    assert caplog.text.count("line 2") == 1
    file.unlink()
    assert read.caller_of(A) is None


def test_a_rate_holds_for_each_key_after_its_burst():
    limit, burst = rates.RateLimit(), int(rates.BURST)
    assert sum(limit.admits(0.0, "tasks") for _ in range(2 * burst)) == burst
    assert limit.admits(0.0, "commands")
    assert sum(limit.admits(1.0, "tasks") for _ in range(burst)) == rates.PER_SECOND
