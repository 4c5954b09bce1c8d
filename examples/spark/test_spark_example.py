import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.orchestration


def test_articles_get_their_sections(example_env, articles, check_clusters, tmp_path):
    script = Path(__file__).with_name("cluster_articles.py")
    package = str(script.parents[2] / "python")
    env = example_env | {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable, "PYTHONPATH": package}
    shown = subprocess.check_output([sys.executable, script, articles, tmp_path], cwd=tmp_path, env=env, text=True)

    check_clusters(pd.read_parquet(tmp_path / "labels").rename(columns={"prediction": "cluster"}))
    assert "recipe" in shown
