"""A run folder held in memory, so that a model can be pickled and needs no file."""

import hashlib
import json
import os
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse
from numpy.typing import NDArray

from jfa_pipe import _process

NAME = "run"
_MANIFEST = "model.json"
# `apply` reads none of these, and a model may be shipped without them.
_ABOUT_THE_ROWS = ("labels.parquet", "H.parquet", "neighbours.parquet", "trace.parquet")
_MOST_DENSE_CELLS = 1 << 28


class Run:
    def __init__(self, files: dict[str, bytes]) -> None:
        self.files = files
        self.manifest: dict[str, Any] = json.loads(files[_MANIFEST])
        self.layout: dict[str, Any] = self.manifest["input"]["layout"]

    def __reduce__(self) -> tuple[Any, ...]:
        return Run, (self.files,)  # without what is cached

    @classmethod
    def read(cls, folder: Path) -> "Run":
        checksums = _listed_files(folder)
        if checksums is None:
            raise ValueError(f"{folder} is not a run folder, as it has no readable {_MANIFEST}")
        files = {_MANIFEST: (folder / _MANIFEST).read_bytes()}
        for path in folder.iterdir():
            if path.name in checksums:
                files[path.name] = path.read_bytes()
                if hashlib.sha256(files[path.name]).hexdigest() != checksums[path.name]:
                    raise ValueError(f"{path} is damaged: it does not match its checksum; restore it or fit again")
        if missing := [name for name in checksums if name not in files and name not in _ABOUT_THE_ROWS]:
            raise ValueError(f"{folder / missing[0]} is missing; restore the run folder or fit again")
        return cls(files)

    def write(self, folder: Path, only_model: bool = False) -> None:
        folder.mkdir()
        for name, content in self.files.items():
            if not (only_model and name in _ABOUT_THE_ROWS):
                (folder / name).write_bytes(content)

    def publish(self, folder: Path, overwrite: bool) -> None:
        """Write the folder whole or not at all, by the rules of the command's --out."""
        folder = folder.resolve()
        _check_replaceable(folder, overwrite)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f".{folder.name}-", dir=folder.parent) as stage:
            new, old = Path(stage, "new"), Path(stage, "old")
            self.write(new)
            try:
                if folder.exists():
                    folder.rename(old)
                new.rename(folder)
            finally:
                if old.exists() and not folder.exists():
                    old.rename(folder)

    def table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        return pq.ParquetFile(pa.BufferReader(self.files[name])).read(columns, use_threads=False)

    def factors(self, table: pa.Table) -> NDArray[np.float32]:
        return np.column_stack([table[f"f{f}"].to_numpy() for f in range(self.manifest["summary"]["rank"])])

    def clusters(self) -> tuple[NDArray[np.float32], list[list[Any]]]:
        """Return the centres and the top features, each at its cluster's number."""
        table = self.table("clusters.parquet")
        numbers = table["cluster"].to_pylist()
        centres = np.full((max(numbers) + 1, self.manifest["summary"]["rank"]), np.nan, np.float32)
        centres[numbers] = self.factors(table)
        named = not pa.types.is_integer(self._schema("W.parquet").field("feature").type)
        top: list[list[Any]] = [[] for _ in centres]
        for number, features in zip(numbers, table["top_features"].to_pylist(), strict=True):
            top[number] = features if named else [int(feature) for feature in features]
        return centres, top

    def _schema(self, name: str) -> pa.Schema:
        return pq.read_schema(pa.BufferReader(self.files[name]))

    @cached_property
    def names(self) -> list[str] | None:
        """The features' names, in the order of the columns of `components`."""
        features = self.table("W.parquet", ["feature"])["feature"]
        if pa.types.is_integer(features.type):
            return None
        names: list[str] = features.to_pylist()
        return names

    @cached_property
    def indexed(self) -> bool:
        """Whether the command matches features by their index, and not only by name."""
        return "index" in self._schema("features.parquet").names

    @cached_property
    def positions(self) -> NDArray[np.int64]:
        """The input's column for each row of W, which for hashed features lists only those in use."""
        features = self.table("W.parquet", ["feature"])["feature"]
        if pa.types.is_integer(features.type):
            return np.asarray(features, np.int64)
        if self.indexed and len(features) < self.manifest["summary"]["features"]:
            return np.sort(np.asarray(self.table("features.parquet", ["index"])["index"], np.int64))
        return np.arange(len(features))

    @cached_property
    def components(self) -> Any:
        w = self.factors(self.table("W.parquet"))
        rank, width = w.shape[1], max(self.manifest["summary"]["features"], len(w))
        if len(w) < width and rank * width > _MOST_DENSE_CELLS:
            rows = (w.T.ravel(), np.tile(self.positions, rank), np.arange(rank + 1) * len(w))
            return scipy.sparse.csr_array(rows, shape=(rank, width))
        components = np.zeros((rank, width), np.float32)
        components[:, self.positions] = w.T
        return components

    @cached_property
    def report(self) -> str:
        with _process.scratch() as folder:
            self.write(folder / NAME)
            return _process.call(folder, ["report", NAME, "--out=-"]).decode()


def local_path(path: str | os.PathLike[str]) -> Path:
    if "://" in os.fspath(path):
        raise ValueError(f"{path} is not a local folder; copy the run with your store's own tools")
    return Path(path)


def _listed_files(folder: Path) -> dict[str, str] | None:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        whole = manifest["format_version"] and manifest["input"]["layout"]["kind"] and manifest["summary"]
        return dict(manifest["files"]) if whole else None
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        return None


def _check_replaceable(folder: Path, overwrite: bool) -> None:
    if not folder.exists():
        return
    if not folder.is_dir() or folder == Path.cwd().resolve() or os.path.ismount(folder):
        raise FileExistsError(f"{folder} is a file, the current folder or a mount point; save to a new folder")
    if not (entries := list(folder.iterdir())):
        return
    if (listed := _listed_files(folder)) is None:
        raise FileExistsError(f"{folder} exists and is not a run folder; save to a new folder")
    if others := [path.name for path in entries if path.name not in (_MANIFEST, *listed) or path.is_dir()]:
        raise FileExistsError(f"{folder} holds {others[0]}, which is no part of a run; move it, or save elsewhere")
    if not overwrite:
        raise FileExistsError(f"{folder} holds a run already; pass overwrite=True to replace it")
