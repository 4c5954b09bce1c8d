"""Runs the command so that neither it nor its files outlive the call."""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import pyarrow as pa

from jfa_pipe import _binary, _errors, _flags

_PIPE_BYTES = 1 << 20


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="jfa-pipe-") as folder:
        yield Path(folder).absolute()


def call(folder: Path, arguments: Sequence[str], rows: pa.RecordBatchReader | None = None) -> bytes:
    """Run the command in a scratch folder, with the rows on its standard input, and return its standard output."""
    # Its output goes to files, so it cannot block on a full pipe while we are still writing.
    with open(folder / "stdout", "w+b") as stdout, open(folder / "stderr", "w+b") as stderr:
        child = subprocess.Popen(
            [_binary.find(), *arguments],
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=stderr,
            cwd=folder,
            env=_binary.environment() | dict.fromkeys(("TMPDIR", "TMP"), str(folder)),
        )
        assert child.stdin
        try:
            _feed(child.stdin, rows)
            child.wait()
        finally:
            # All that it writes is in the folder, so it needs no time to clean up.
            child.kill()
            child.wait()
            with contextlib.suppress(OSError):
                child.stdin.close()
        stderr.seek(0)
        messages = _flags.in_python(stderr.read().decode(errors="replace"))
        if child.returncode:
            _warn_before_failing(messages)
        _errors.check(child.returncode, messages)
        _errors.warn(messages)
        stdout.seek(0)
        return stdout.read()


def _warn_before_failing(messages: str) -> None:
    # The error of --strict refers to these warnings, and must not be hidden by a filter that raises them.
    with contextlib.suppress(_errors.JFAWarning):
        _errors.warn(messages)


def _feed(pipe: IO[bytes], rows: pa.RecordBatchReader | None) -> None:
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    # A command that refuses its flags or a row closes the pipe, and its exit code tells the rest.
    with contextlib.suppress(BrokenPipeError if sys.platform != "win32" else OSError):
        if rows is not None:
            # Not a `with`: after an error, the end marker would pass half of the rows off as all.
            writer = pa.ipc.new_stream(pipe, rows.schema)
            for batch in rows:
                writer.write_batch(batch)
            writer.close()
        pipe.close()
