"""What runs on the executors. Each task streams its Arrow batches through one process of the command."""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from jfa_pipe import _binary, _errors
from jfa_pipe.spark._run import write_run

# The sums of some partitions, or the refusal of their rows, which Spark would only retry if it were raised.
Answer = bytes | ValueError


@contextmanager
def _command(*arguments: str) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """Yield the command's input and output. Its own error goes before that of a pipe which it broke."""
    with tempfile.TemporaryFile() as messages:
        command, pipe = [_binary.find(), *arguments], subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=messages, env=_binary.environment())
        assert process.stdin and process.stdout
        broken = None
        try:
            yield process.stdin, process.stdout
        except (BrokenPipeError, EOFError) as error:
            broken = error
        except BaseException:
            process.kill()
            raise
        finally:
            with suppress(BrokenPipeError):
                process.stdin.close()
            process.stdout.read()
            process.stdout.close()
            process.wait()
        messages.seek(0)
        _errors.check(process.returncode, messages.read().decode(errors="replace").replace("standard input: ", ""))
        if broken:
            raise broken


def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Turn each batch into one value: an Arrow stream. The command reads such streams one after another."""
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    for batch in batches:
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, batch.schema, options=options) as stream:
            stream.write_batch(batch)
        yield pa.record_batch({"batch": pa.array([sink.getvalue().to_pybytes()], pa.binary())})


def only_field(row: Any) -> bytes:
    return bytes(row[0])


def _answer(arguments: list[str], inputs: Iterable[bytes]) -> Answer:
    try:
        with _command("shard", *arguments) as (stdin, stdout):
            stdin.writelines(inputs)
            stdin.close()
            sums = stdout.read()
    except ValueError as refusal:
        return refusal
    return sums


def sum_partition(task: Any, threads: int, place: int, streams: Iterable[bytes]) -> Iterator[tuple[int, Answer]]:
    streams = iter(streams)
    if first := next(streams, None):
        arguments = ["sum", "--features=features", f"--threads={threads}"]
        answer = _answer(arguments, chain([task.value, first], streams))
        yield place, answer if isinstance(answer, bytes) else ValueError(f"partition {place}: {answer}")


def add_partition(place: int, answers: Iterable[tuple[int, Answer]]) -> Iterator[tuple[int, Answer]]:
    refusals: list[ValueError] = []

    def sums() -> Iterator[bytes]:
        for _, answer in answers:
            if isinstance(answer, bytes):
                yield answer
            else:
                refusals.append(answer)

    total = _answer(["add"], sums())
    yield place, refusals[0] if refusals else total


def label_partition(
    run: Any, features: str, outputs: dict[str, str], threads: int, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """Add to each batch the columns of apply's that outputs names."""
    filled = (batch for batch in batches if batch.num_rows)
    if (first := next(filled, None)) is None:
        return
    with tempfile.TemporaryDirectory(prefix="jfa-pipe-") as folder:
        write_run(run.value, Path(folder))
        flags = [f"--model={folder}", "--features=features", f"--threads={threads}", "--quiet"]
        with _command("apply", "-", "--out=-", *flags) as (stdin, stdout):
            schema = pa.schema([first.schema.field(features).with_name("features")])
            sent, answers = pa.ipc.new_stream(stdin, schema), None
            for batch in chain([first], filled):
                # The command reads a whole batch before it answers, so neither pipe can block the other.
                sent.write_batch(pa.record_batch([batch[features]], schema=schema))
                stdin.flush()
                answers = answers or _answers(stdout)
                while batch.num_rows:
                    answer = next(answers)
                    rows, batch = batch.slice(0, answer.num_rows), batch.slice(answer.num_rows)
                    columns = [*rows.columns, *(answer[name] for name in outputs)]
                    yield pa.record_batch(columns, names=[*rows.schema.names, *outputs.values()])
            sent.close()


def _answers(stdout: IO[bytes]) -> Iterator[pa.RecordBatch]:
    """Yield the batches of a stream that must not end before its reader has had enough."""
    with suppress(pa.ArrowInvalid, OSError):
        yield from pa.ipc.open_stream(stdout)
    raise EOFError("the command stopped answering")
