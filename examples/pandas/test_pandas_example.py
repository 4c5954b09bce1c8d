import subprocess
import sys
from pathlib import Path

import pandas as pd


def test_frame_has_labels_and_topics(example_env, articles, check_clusters, tmp_path):
    out = tmp_path / "labelled.parquet"
    script = Path(__file__).with_name("cluster_frame.py")
    subprocess.run([sys.executable, script, articles, out], env=example_env, check=True)

    labelled = pd.read_parquet(out)
    check_clusters(labelled)
    assert "recipe" in labelled.loc[labelled["section"] == "cooking", "topic"].mode()[0]
