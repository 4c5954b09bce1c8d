"""Nothing of a call outlives it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from jfa_pipe import JFA

ENDLESS = """
import numpy as np
from jfa_pipe import JFA
JFA(20, tol=0, max_iter=10**9, threads=1).fit(np.random.default_rng(0).random((3000, 50)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="finds the child in /proc")
def test_ctrl_c_stops_the_child_and_leaves_no_file(tmp_path):
    env = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[1])}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], env=env, stderr=subprocess.PIPE, text=True) as python:
        children = Path(f"/proc/{python.pid}/task/{python.pid}/children")
        while not (any(tmp_path.iterdir()) and (child := children.read_text().strip())):
            assert python.poll() is None
            time.sleep(0.05)
        time.sleep(0.2)
        python.send_signal(signal.SIGINT)  # to Python alone, as a notebook may
        assert "KeyboardInterrupt" in python.communicate(timeout=60)[1]
    assert not Path("/proc", child).exists()
    assert not any(tmp_path.iterdir())


def test_no_call_leaves_a_file_or_takes_flags_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("JFA_RANK", "7")
    x = np.eye(3)[np.arange(60) % 3] + np.random.default_rng(0).random((60, 3)) / 10
    assert JFA(3, method="jnkm").fit(x).transform(x).shape == (60, 3)
    with pytest.raises(ValueError):
        JFA(100).fit(x)
    assert not any(tmp_path.iterdir())


def test_a_crash_is_not_taken_for_bad_input(tmp_path, monkeypatch):
    (crash := tmp_path / "crash").write_text("#!/bin/sh\necho 'fatal error: x\ngoroutine 1' >&2; exit 2")
    crash.chmod(0o755)
    monkeypatch.setenv("JFA_PIPE_BIN", str(crash))
    with pytest.raises(RuntimeError, match="fatal error"):
        JFA(2).fit(np.eye(4))
