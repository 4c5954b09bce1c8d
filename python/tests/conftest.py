import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest

REPO = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="package", autouse=True)
def binary(tmp_path_factory):
    """Points the package at the command under test: $JFA_PIPE_BIN, or a fresh build."""
    path = os.environ.get("JFA_PIPE_BIN") or tmp_path_factory.mktemp("bin") / "jfa-pipe"
    if not os.path.exists(path):
        subprocess.run(["go", "build", "-o", path, "./cmd/jfa-pipe"], cwd=REPO, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JFA_PIPE_BIN", str(path))
        yield str(path)


@pytest.fixture(scope="session")
def messages():
    return pd.read_csv(REPO / "testdata" / "messages.csv")
