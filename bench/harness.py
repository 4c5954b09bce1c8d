"""Runs the jfa-pipe binary as a user would, and measures its whole process."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq
from joblib import cpu_count

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "out" / "bench" / "jfa-pipe"
CORES = cpu_count()


@dataclass(frozen=True)
class Process:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str

    @property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads(self.output)
        return summary


def jfa_pipe(*arguments: object, kernel: str = "") -> Process:
    """Runs the binary through measure.py, with none of the caller's JFA_ settings."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("JFA_")}
    if kernel:
        env["JFA_KERNEL"] = kernel
    command = [str(BINARY), *map(str, arguments)]
    measure = [sys.executable, "-I", "-S", str(ROOT / "bench" / "measure.py")]
    done = subprocess.run(measure + command, env=env, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    *output, measures = done.stdout.splitlines()
    seconds, cpu_seconds, peak_bytes = measures.split()
    return Process(float(seconds), float(cpu_seconds), int(peak_bytes), "\n".join(output))


@dataclass(frozen=True)
class Bench:
    data: Path
    suite: Path
    scratch: Path
    plots: Path
    quick: bool

    @property
    def run(self) -> Path:
        """The folder of the latest fit."""
        return self.scratch / "run"

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 3

    def fit(self, *arguments: object, kernel: str = "") -> Process:
        return jfa_pipe("fit", *arguments, "--out", self.run, "--overwrite", "--quiet", kernel=kernel)

    def fastest_fit(self, *arguments: object, kernel: str = "") -> Process:
        return min((self.fit(*arguments, kernel=kernel) for _ in range(self.repeats)), key=lambda run: run.seconds)

    def column(self, file: str, name: str) -> list[Any]:
        """A column of the latest fit's output."""
        values: list[Any] = pq.read_table(self.run / file, columns=[name])[name].to_pylist()
        return values

    def settings(self) -> dict[str, Any]:
        """What the latest fit resolved."""
        settings: dict[str, Any] = json.loads((self.run / "model.json").read_text())["settings"]
        return settings
