import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.orchestration


def test_partitions_get_the_labels_of_one_process(example_env, articles, check_clusters, tmp_path):
    env = example_env | {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    script = Path(__file__).with_name("cluster_partitions.py")
    shown = subprocess.check_output([sys.executable, script, articles, tmp_path], cwd=tmp_path, env=env, text=True)
    single = ["jfa-pipe", "apply", "vectors", "--model", "run", "--out", "single.parquet"]
    subprocess.run(single, cwd=tmp_path, env=env, check=True)

    assert len(list((tmp_path / "labels").glob("part-*"))) > 1
    got, want = (
        pd.read_parquet(tmp_path / name, columns=["id", "cluster", "distance"]).sort_values("id", ignore_index=True)
        for name in ("labels", "single.parquet")
    )
    pd.testing.assert_frame_equal(got, want, check_exact=True)
    check_clusters(got)
    assert "recipe" in shown
