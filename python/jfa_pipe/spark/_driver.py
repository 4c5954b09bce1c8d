"""The driver's side of a fit: it hands out the command's tasks, and brings back their sums."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from pyspark import RDD, StorageLevel
from pyspark.sql import DataFrame

from jfa_pipe import _binary, _errors
from jfa_pipe.spark import _executor
from jfa_pipe.spark._run import Run, read_run

# The version of the command's messages that this module was written for.
SHARD_VERSION = 1
# So many sums are added in one task, which holds two of them at a time.
FAN_IN = 16


def fit(rows: DataFrame, flags: list[str], names: list[str] | None) -> tuple[Run, list[int]]:
    """Return the run, and the bytes that each pass sent to the driver."""
    # Turning Spark's rows into Arrow costs more than a pass does, so it is done once.
    batches = rows.mapInArrow(_executor.pack, "batch binary").rdd.map(_executor.only_field)
    batches.persist(StorageLevel.MEMORY_AND_DISK)
    try:
        with tempfile.TemporaryDirectory(prefix="jfa-pipe-") as folder:
            work, received, sums = Path(folder), [], b""
            flags = [*flags, f"--work={work}", f"--out={work / 'run'}", "--quiet"]
            if names is not None:
                (work / "names.json").write_text(json.dumps(names), encoding="utf-8")
                flags.append(f"--names={work / 'names.json'}")
            while task := _step(flags, sums).get("task"):
                sums = _sum_all(batches, Path(task).read_bytes())
                received.append(len(sums))
            return read_run(work / "run"), received
    finally:
        batches.unpersist()


def _step(flags: list[str], sums: bytes) -> dict[str, Any]:
    command = [_binary.find(), "shard", "step", *flags]
    done = subprocess.run(command, input=sums, capture_output=True, env=_binary.environment())
    messages = done.stderr.decode(errors="replace")
    _errors.warn(messages)
    _errors.check(done.returncode, messages)
    step: dict[str, Any] = json.loads(done.stdout)
    if step["shard_version"] != SHARD_VERSION:
        raise RuntimeError(f"{command[0]} is of another release than the jfa_pipe package; install the two together")
    return step


def _sum_all(batches: RDD[bytes], task: bytes) -> bytes:
    """Run one pass. Spark's own treeReduce would leave the root of the partitions' number to the driver."""
    context = batches.context
    sent = context.broadcast(task)
    try:
        threads = int(context.getConf().get("spark.task.cpus", "1"))
        sums = batches.mapPartitionsWithIndex(partial(_executor.sum_partition, sent, threads))
        while (count := sums.getNumPartitions()) > 1:
            groups = sums.repartitionAndSortWithinPartitions(-(-count // FAN_IN), lambda place: place // FAN_IN)
            sums = groups.mapPartitionsWithIndex(_executor.add_partition)
        answers = sums.values().collect()
    finally:
        sent.destroy()
    if answers and isinstance(answers[0], ValueError):
        raise answers[0]
    return b"".join(answer for answer in answers if isinstance(answer, bytes))
