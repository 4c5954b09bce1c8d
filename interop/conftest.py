import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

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


@dataclass
class Command:
    binary: str
    folders: pytest.TempPathFactory

    def run(self, *args: object, stdin: bytes = b"", status: int = 0) -> subprocess.CompletedProcess[bytes]:
        done = subprocess.run([self.binary, *map(str, args)], input=stdin, capture_output=True, timeout=60)
        assert done.returncode == status, done.stderr.decode()
        return done

    def fit(self, *args: object, stdin: bytes = b"") -> Path:
        out = self.folders.mktemp("fit") / "run"
        self.run("fit", *args, "-k", 3, "--max-iter", 3, "--restarts", 1, "--threads", 1, "--out", out, stdin=stdin)
        return out

    def inspect(self, *args: object) -> dict:
        return json.loads(self.run("inspect", "--json", *args).stdout)

    def refusal(self, *args: object) -> str:
        return self.run("inspect", *args, status=2).stderr.decode()


@pytest.fixture(scope="session")
def jfa(binary: str, tmp_path_factory: pytest.TempPathFactory) -> Command:
    return Command(binary, tmp_path_factory)
