import os
import subprocess
from pathlib import Path

import pytest
from command import Command

REPOSITORY = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def binary(tmp_path_factory: pytest.TempPathFactory) -> str:
    """The command under test: $JFA_PIPE_BIN, or a fresh build."""
    if given := os.environ.get("JFA_PIPE_BIN"):
        return str(Path(given).resolve())
    folder = tmp_path_factory.mktemp("bin")
    env = os.environ | {"CGO_ENABLED": "0"}
    subprocess.run(["go", "build", "-o", folder, "./cmd/jfa-pipe"], cwd=REPOSITORY, env=env, check=True)
    return str(next(folder.iterdir()))


@pytest.fixture(scope="session")
def jfa(binary: str, tmp_path_factory: pytest.TempPathFactory) -> Command:
    return Command(binary, tmp_path_factory)
