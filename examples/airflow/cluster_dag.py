"""prepare → apply → fit → publish: label each day's articles (columns id and text), and refit when they drift.

Each day has its own folder, and uses the latest model of an earlier day. jfa-pipe replaces its
output whole or not at all. So any task can be retried, and any day run again.
"""

import json
import shutil
import subprocess
from datetime import timedelta
from pathlib import Path
from typing import Any

import duckdb
from airflow.sdk import DAG, Param, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException

UNUSABLE_INPUT = 2  # jfa-pipe's exit code when a retry cannot help
LAYOUT = ("--text", "text")
TEXTS, RUN, LABELS = "texts.parquet", "run", "labels.parquet"

Summary = dict[str, Any]


def jfa_pipe(*arguments: object) -> Summary:
    """Return the command's one line of JSON. Progress and errors go to the task's log."""
    # --overwrite, because an attempt can die after it has written its output.
    done = subprocess.run(["jfa-pipe", *map(str, arguments), *LAYOUT, "--overwrite"], stdout=subprocess.PIPE)
    if done.returncode == UNUSABLE_INPUT:
        raise AirflowFailException("jfa-pipe cannot use this input; its message is above")
    done.check_returncode()
    return json.loads(done.stdout)


def earlier(today: Path, name: str) -> list[Path]:
    """The file or folder of that name of each day before today, oldest first."""
    return sorted(path for path in today.parent.glob(f"????-??-??/{name}") if path.parent.name < today.name)


def label(today: Path, model: Path) -> Summary:
    return jfa_pipe("apply", today / TEXTS, "--model", model, "--out", today / LABELS)


@task
def prepare() -> str:
    context = get_current_context()
    day = f"{context['dag_run'].logical_date or context['dag_run'].run_after:%Y-%m-%d}"
    today = Path(context["params"]["work"], day)
    today.mkdir(parents=True, exist_ok=True)
    articles = duckdb.read_parquet(context["params"]["articles"].replace("DAY", day))
    articles.select("id, text").order("id").write_parquet(str(today / TEXTS))
    return str(today)


@task(multiple_outputs=False)
def apply(folder: str) -> Summary | None:
    """Label the day's articles, unless there is no model yet."""
    models = earlier(Path(folder), RUN)
    return label(Path(folder), models[-1]) if models else None


@task(multiple_outputs=False)
def fit(folder: str, applied: Summary | None) -> Summary | None:
    """Fit on the first day, and refit on a day that has drifted."""
    today, params = Path(folder), get_current_context()["params"]
    if applied is None:
        return jfa_pipe("fit", today / TEXTS, "-k", params["clusters"], "--out", today / RUN)
    if "drift" not in applied["warnings"]:
        if (today / RUN).exists():  # from a time when the day had other articles
            shutil.rmtree(today / RUN)
        return None
    model = earlier(today, RUN)[-1]
    k = json.loads((model / "model.json").read_text())["summary"]["clusters"]
    room = f"{max(k - params['room'], 1)}..{k + params['room']}"
    # Several days, so that a topic does not vanish for being quiet on one.
    inputs = [*earlier(today, TEXTS), today / TEXTS][-params["window"] :]
    return jfa_pipe("fit", *inputs, "--init-from", model, "-k", room, "--out", today / RUN)


@task
def publish(folder: str, fitted: Summary | None) -> list[dict[str, Any]]:
    """Label the day by its own model if it got one, and return the day's topics."""
    today = Path(folder)
    if fitted:
        label(today, today / RUN)
    model = today / RUN if fitted else earlier(today, RUN)[-1]
    sizes = duckdb.read_parquet(str(today / LABELS)).aggregate("cluster, count(*) AS articles")
    words = duckdb.read_parquet(str(model / "clusters.parquet")).select("cluster, top_features[:5] AS words")
    topics = sizes.join(words, "cluster").order("cluster")
    return [dict(zip(topics.columns, row, strict=True)) for row in topics.fetchall()]


with DAG(
    "cluster_articles",
    schedule="@daily",
    max_active_runs=1,  # a day may need the model of the day before
    params={
        "articles": Param("/data/articles/DAY.parquet", description="DAY stands for the date, as in 2026-03-01"),
        "work": Param("/data/clusters"),
        "clusters": Param(6, description="on the first day"),
        "room": Param(3, type="integer", minimum=0, description="clusters that one refit may add or drop"),
        "window": Param(3, type="integer", minimum=1, description="days that a refit reads"),
    },
    default_args={"retries": 2, "retry_delay": timedelta(seconds=5)},
):
    folder = prepare()
    publish(folder, fit(folder, apply(folder)))
