import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.orchestration

# The worst moment for a fit to fail: when its output is already there.
FAILS_ONCE = """#!/bin/sh
"{real}" "$@" || exit
[ "$1" != fit ] || [ -e "$0.ran" ] || {{ touch "$0.ran"; exit 1; }}
"""


@pytest.fixture(scope="module")
def airflow_env(example_env, tmp_path_factory):
    env = example_env | {
        "AIRFLOW_HOME": str(tmp_path_factory.mktemp("airflow")),
        "AIRFLOW__CORE__DAGS_FOLDER": str(Path(__file__).parent),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "SCARF_ANALYTICS": "false",
        "DO_NOT_TRACK": "1",
    }
    subprocess.run(["airflow", "db", "migrate"], env=env, check=True)
    return env


def run_dag(env, day, **params):
    """Returns each task's state and attempts, and the XComs, from Airflow's database."""
    subprocess.run(["airflow", "dags", "test", "cluster_articles", day, "--conf", json.dumps(params)], env=env)
    latest = "where run_id = (select run_id from dag_run order by id desc limit 1)"
    with closing(sqlite3.connect(Path(env["AIRFLOW_HOME"], "airflow.db"))) as database:
        tasks = database.execute(f"select task_id, state, try_number from task_instance {latest}").fetchall()
        xcoms = database.execute(f"select task_id, value from xcom {latest} and key = 'return_value'").fetchall()
    return {name: (state, tries) for name, state, tries in tasks}, {name: json.loads(value) for name, value in xcoms}


def test_a_new_topic_gets_a_new_number_despite_a_retry(airflow_env, articles, check_clusters, tmp_path):
    everything = pd.read_parquet(articles)
    is_late = everything["section"] == everything["section"].iloc[0]
    usual = everything[~is_late]
    days = {
        "2026-03-01": usual[0::2],
        "2026-03-02": usual[1::4],
        "2026-03-03": pd.concat([usual[3::4], everything[is_late]]),
    }
    for day, frame in days.items():
        frame.to_parquet(tmp_path / f"{day}.parquet")
    work = tmp_path / "work"
    params = {"articles": str(tmp_path / "DAY.parquet"), "work": str(work), "clusters": 5}
    wrapper = tmp_path / "jfa-pipe"
    wrapper.write_text(FAILS_ONCE.format(real=shutil.which("jfa-pipe", path=airflow_env["PATH"])))
    wrapper.chmod(0o755)
    flaky = airflow_env | {"PATH": f"{tmp_path}{os.pathsep}{airflow_env['PATH']}"}

    _, first = run_dag(airflow_env, "2026-03-01", **params)
    _, calm = run_dag(airflow_env, "2026-03-02", **params)
    tasks, drifted = run_dag(flaky, "2026-03-03", **params)

    assert first["fit"]["clusters"] == 5
    assert calm["apply"]["warnings"] == []
    assert sorted(os.listdir(work / "2026-03-02")) == ["labels.parquet", "texts.parquet"]
    assert tasks == {
        "prepare": ("success", 1),
        "apply": ("success", 1),
        "fit": ("success", 2),
        "publish": ("success", 1),
    }
    assert drifted["apply"]["warnings"] == ["drift"]
    assert (drifted["fit"]["new_clusters"], drifted["fit"]["vanished_clusters"]) == ([5], [])
    assert max(drifted["publish"], key=lambda topic: topic["articles"])["cluster"] == 5
    assert sum(topic["articles"] for topic in drifted["publish"]) == len(days["2026-03-03"])
    # The days' labels agree on what each number means.
    check_clusters(pd.concat(pd.read_parquet(work / day / "labels.parquet") for day in days))


def test_unusable_input_is_not_retried(airflow_env, articles, tmp_path):
    tasks, _ = run_dag(airflow_env, "2026-04-01", articles=str(articles), work=str(tmp_path), clusters=0)

    assert tasks["fit"] == ("failed", 1)
