"""prepare → fit → query: cluster a table of raw text (columns id and text).

Every task can be retried. Each DAG run has its own folder, and jfa-pipe replaces
its output whole or not at all, so a retry never meets half a result.
"""

import json
import subprocess
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

import duckdb
from airflow.sdk import DAG, Param, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException

UNUSABLE_INPUT = 2  # jfa-pipe's exit code when a retry cannot help


@task
def prepare() -> str:
    context = get_current_context()
    folder = Path(context["params"]["work"], quote(context["run_id"], safe=""))
    folder.mkdir(parents=True, exist_ok=True)
    counts = str(folder / "counts.parquet")
    articles = duckdb.read_parquet(context["params"]["articles"])
    words = articles.select(r"id, unnest(regexp_extract_all(lower(text), '\p{L}{2,}')) AS word")
    words.aggregate("id, word, count(*) AS n").order("id, word").write_parquet(counts)
    return counts


@task(multiple_outputs=False)
def fit(counts: str) -> dict[str, Any]:
    """Return jfa-pipe's one line of JSON, which becomes the task's XCom."""
    clusters = get_current_context()["params"]["clusters"]
    command = ["jfa-pipe", "fit", counts, "--row", "id", "--col", "word", "--value", "n", "--tfidf"]
    # --overwrite, because an attempt can die after it has written its output.
    command += ["-k", str(clusters), "--out", str(Path(counts).with_name("run")), "--overwrite"]
    done = subprocess.run(command, stdout=subprocess.PIPE)  # progress and errors go to the task's log
    if done.returncode == UNUSABLE_INPUT:
        raise AirflowFailException("jfa-pipe cannot use this input; its message is above")
    done.check_returncode()
    return json.loads(done.stdout)


@task
def query(summary: dict[str, Any]) -> list[dict[str, Any]]:
    clusters = duckdb.read_parquet(str(Path(summary["out"], "clusters.parquet")))
    topics = clusters.select("cluster, size, top_features[:5] AS words")
    return [dict(zip(topics.columns, row, strict=True)) for row in topics.fetchall()]


with DAG(
    "cluster_articles",
    params={"articles": Param("/data/articles.parquet"), "work": Param("/data/clusters"), "clusters": Param(6)},
    default_args={"retries": 2, "retry_delay": timedelta(seconds=5)},
):
    query(fit(prepare()))
