"""The limits on memory, seen from outside the process."""

import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from kept import NESTED, SCALARS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")
MEASURE = Path(__file__).parents[1] / "bench" / "measure.py"
MIB = 1 << 20


def test_a_table_of_20000_columns_stays_within_the_limit(binary, tmp_path):
    counts = np.random.default_rng(0).poisson(0.02, (20_000, 600)).astype(np.int32)
    pq.write_table(pa.table({f"c{j}": column for j, column in enumerate(counts)}), tmp_path / "wide.parquet")
    fit = [binary, "fit", tmp_path / "wide.parquet", "-k5", "--memory-limit=128MiB", "-o", tmp_path / "run"]
    measured = subprocess.run([sys.executable, "-I", "-S", MEASURE, *fit], stdout=subprocess.PIPE, check=True)
    assert int(measured.stdout.split()[-1]) < 128 * MIB


def test_kept_columns_of_every_type_come_back_from_disk(jfa, tmp_path):
    rows = 3000
    kept = {name: pa.concat_arrays([a] * (rows // len(a) + 1))[:rows] for name, a in (SCALARS | NESTED).items()}
    kept["bulk"] = pa.array([f"{i:04000}" for i in range(rows)])  # which takes the rest past their share of the limit
    features = np.random.default_rng(0).random((rows, 4)).tolist()
    pq.write_table(pa.table(kept | {"features": features}), tmp_path / "in.parquet", row_group_size=500)
    flags = [tmp_path / "in.parquet", "--features=features", *(f"--keep={name}" for name in kept)]
    held, spilled = jfa.fit(*flags), jfa.fit(*flags, "--memory-limit=100MiB")
    assert (held / "labels.parquet").read_bytes() == (spilled / "labels.parquet").read_bytes()


def under_ulimit(limit, *command):
    def restrict():
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    return subprocess.run(command, preexec_fn=restrict, capture_output=True, text=True)


def test_a_lack_of_address_space_is_never_bad_input(binary, jfa, tmp_path):
    jfa.run("synth", "--rows=20000", "-k5", "--out", corpus := tmp_path / "corpus.parquet")
    fit = [binary, "fit", corpus, "--tfidf", "--overwrite", "-o", tmp_path / "run"]
    assert under_ulimit(1800 * MIB, *fit, "-k5").returncode == 0
    refused = under_ulimit(1400 * MIB, *fit, "-k1000")
    assert refused.returncode == 1 and "ulimit" in refused.stderr
    # Nothing plans for the memory of synth.
    crashed = under_ulimit(1400 * MIB, binary, "synth", "nmf", "--rows=2000000", "--out", tmp_path / "large.parquet")
    assert crashed.returncode < 0 and "memory" in crashed.stderr
