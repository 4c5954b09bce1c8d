"""Instructions executed on arm64 by the Go twins and by the NEON kernels, counted under qemu-user."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from harness import ROOT, Bench
from page import table

QEMU = "qemu-aarch64"
PATHS = ("go", "neon")
RANKS = (10, 41, 80, 256)
KERNELS = ("MatMul", "Gram", "SparseMul", "SparseAdd", "TensorMul", "Sweep", "ToPanel", "FromPanel", "LaneDot")
FIT_RANKS = (6, 20)
ITERATIONS = 10


def run(*command: object, **settings: str) -> subprocess.CompletedProcess[str]:
    """Runs a command with none of the caller's JFA_ settings."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("JFA_")} | settings
    words = list(map(str, command))
    done = subprocess.run(words, cwd=ROOT, env=env, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done


def build(folder: Path) -> None:
    """Builds the plugin for this machine and the two programs for arm64."""
    release = int(re.findall(r"version (\d+)", run(QEMU, "--version").stdout)[0])
    flags = ("-O2", "-shared", "-fPIC", f"-DAPI_VERSION={1 if release < 9 else 2}")
    run("cc", *flags, "-o", folder / "count.so", "bench/count_instructions.c")
    run("go", "build", "-o", folder, "./cmd/jfa-pipe", "./bench/kernelcalls", GOOS="linux", GOARCH="arm64")


def emulate(program: Path, path: str, *arguments: object) -> tuple[str, list[int]]:
    """Returns the program's output and the counts that the plugin printed."""
    # The collector and the scheduler work by the clock, which emulation stretches.
    quiet_runtime = {"GOGC": "off", "GOMAXPROCS": "1", "GODEBUG": "asyncpreemptoff=1"}
    done = run(QEMU, "-plugin", program.parent / "count.so", program, *arguments, JFA_KERNEL=path, **quiet_runtime)
    return done.stdout, [int(count) for count in re.findall(r"^instructions (\d+)$", done.stderr, re.MULTILINE)]


def comparison(twin: float, neon: float) -> str:
    return f"{twin:,.1f} / {neon:,.1f} = **{twin / neon:.1f}**"


def kernel_table(folder: Path, ranks: tuple[int, ...]) -> str:
    thousands = defaultdict(list)
    for path in PATHS:
        output, (*marks, _) = emulate(folder / "kernelcalls", path, *ranks)
        for call, before, after in zip(output.splitlines(), marks[::2], marks[1::2], strict=True):
            thousands[call].append((after - before) / 1e3)
    rows = [
        [f"`{name}`", *(comparison(*(min(thousands[f"{path} {name} {rank}"]) for path in PATHS)) for rank in ranks)]
        for name in KERNELS
    ]
    return table(["Thousands, `go` / `neon`", *(f"Rank {rank}" for rank in ranks)], rows)


def fit_table(folder: Path, ranks: tuple[int, ...]) -> str:
    def millions(path: str, rank: int, iterations: int) -> float:
        model = ("--text", "message", "-k", 6, "--rank", rank, "--max-iter", iterations, "--tol", 0)
        job = ("--restarts", 1, "--threads", 1, "--out", folder / "run", "--overwrite", "--quiet")
        output, counts = emulate(folder / "jfa-pipe", path, "fit", "testdata/messages.csv", *model, *job)
        if json.loads(output)["iterations"] != iterations:
            sys.exit(f"the fit at rank {rank} did not run {iterations} iterations: {output}")
        return counts[-1] / 1e6

    iteration, whole = ["One iteration"], [f"The whole process, {2 * ITERATIONS} iterations"]
    for rank in ranks:
        short, long = ([millions(path, rank, n) for path in PATHS] for n in (ITERATIONS, 2 * ITERATIONS))
        iteration.append(comparison(*((more - fewer) / ITERATIONS for fewer, more in zip(short, long, strict=True))))
        whole.append(comparison(*long))
    return table(["Millions, `go` / `neon`", *(f"Rank {rank}" for rank in ranks)], [iteration, whole])


def instruction_counts(bench: Bench) -> str:
    if not shutil.which(QEMU) or not shutil.which("cc"):
        sys.exit("counting instructions needs qemu-user and a C compiler: sudo apt-get install qemu-user gcc")
    folder = bench.scratch / "arm64"
    folder.mkdir(exist_ok=True)
    build(folder)
    most = 1 if bench.quick else None
    return kernel_table(folder, RANKS[:most]) + "\n\n" + fit_table(folder, FIT_RANKS[:most])
