import subprocess
from pathlib import Path

import pandas as pd


def test_labels_are_joined_back(example_env, articles, check_clusters, tmp_path):
    work = tmp_path / "it's here"
    script = Path(__file__).with_name("cluster_text.sh")
    shown = subprocess.run([script, articles, work], env=example_env, check=True, text=True, stdout=subprocess.PIPE)

    labelled = pd.read_parquet(work / "labelled.parquet")
    assert list(labelled.columns) == ["id", "section", "text", "cluster", "distance"]
    check_clusters(labelled)
    assert "recipe" in shown.stdout
