"""A run folder in memory, from where Spark can send or store it."""

from pathlib import Path

Run = dict[str, bytes]


def read_run(folder: Path) -> Run:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def write_run(run: Run, folder: Path) -> None:
    for name, content in run.items():
        (folder / Path(name).name).write_bytes(content)
