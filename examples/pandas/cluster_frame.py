"""From a column of text to a frame of labels and topics.

Usage: python cluster_frame.py articles.parquet labelled.parquet
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd


def cluster(texts: pd.Series, k: int) -> pd.DataFrame:
    """Return the cluster, distance and topic of each text, under the index of texts."""
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        texts.to_frame("text").to_parquet(work / "texts.parquet", index=False)
        command = ["jfa-pipe", "fit", "texts.parquet", "--text", "text", "-k", str(k), "--out", "run", "--quiet"]
        summary = json.loads(subprocess.run(command, cwd=work, check=True, stdout=subprocess.PIPE).stdout)
        print(f"{summary['rows']} texts in {summary['seconds']:.2f} s", file=sys.stderr)

        labels = pd.read_parquet(work / "run/labels.parquet", columns=["cluster", "distance"])
        clusters = pd.read_parquet(work / "run/clusters.parquet", columns=["cluster", "top_features"])
    topics = clusters.set_index("cluster")["top_features"].str[:5].str.join(" ")
    # Labels come in input order.
    return labels.assign(topic=labels["cluster"].map(topics)).set_index(texts.index)


def main(source: str, out: str) -> None:
    articles = pd.read_parquet(source)
    labelled = articles.join(cluster(articles["text"], k=6))
    labelled.to_parquet(out)
    print(labelled.value_counts(["cluster", "topic"]).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
