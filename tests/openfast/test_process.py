import os

import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.openfast._process import OPENFAST


def test_a_missing_program_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RTCTRL_HOME", str(tmp_path))
    monkeypatch.delenv(OPENFAST.variable, raising=False)
    with pytest.raises(InputError, match=r"no 'openfast' on PATH.*setup.*RTCTRL_OPENFAST.*builtin"):
        OPENFAST.find()


def test_progress_follows_the_status_lines(stand_in, tmp_path):
    stand_in(OPENFAST, "print('\\r Time: 15 of 60 seconds.  Estimated', flush=True)")
    seen = []
    OPENFAST.run(tmp_path / "a.fst", lambda label, done: seen.append(done))
    assert seen == [0, 0.25, 1]
    assert "Estimated" in (tmp_path / "a.log").read_text()


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("sys.exit(1)", "exit status 1"),
        ("print(' Aborting OpenFAST.')", "exit status 0"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
    ],
)
def test_a_failure_quotes_the_program(stand_in, tmp_path, ending, message):
    stand_in(OPENFAST, f"print('Tower strike.', flush=True)\n{ending}")
    with pytest.raises(RunError, match=f"(?s){message}.*Tower strike"):
        OPENFAST.run(tmp_path / "a.fst")


def test_ctrl_c_leaves_no_process(stand_in, tmp_path):
    stand_in(OPENFAST, "print(os.getpid(), 'Time: 1 of 2 seconds', flush=True)\ntime.sleep(60)")

    def interrupt(label, done):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        OPENFAST.run(tmp_path / "a.fst", interrupt)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "a.log").read_text().split()[0]), 0)
