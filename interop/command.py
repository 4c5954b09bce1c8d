"""The command, as the tests run it."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest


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
