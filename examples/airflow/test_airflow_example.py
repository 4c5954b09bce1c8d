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

# The worst moment for an attempt to fail: when its output is already there.
FAILS_ONCE = """#!/bin/sh
"{real}" "$@" || exit
[ -e "$0.ran" ] || {{ touch "$0.ran"; exit 1; }}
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


def run_dag(env, **params):
    """Returns each task's state and attempts, and the XComs, from Airflow's database."""
    subprocess.run(["airflow", "dags", "test", "cluster_articles", "--conf", json.dumps(params)], env=env)
    latest = "where run_id = (select run_id from dag_run order by id desc limit 1)"
    with closing(sqlite3.connect(Path(env["AIRFLOW_HOME"], "airflow.db"))) as database:
        tasks = database.execute(f"select task_id, state, try_number from task_instance {latest}").fetchall()
        xcoms = database.execute(f"select task_id, value from xcom {latest} and key = 'return_value'").fetchall()
    return {name: (state, tries) for name, state, tries in tasks}, {name: json.loads(value) for name, value in xcoms}


def test_dag_survives_a_retry(airflow_env, articles, check_clusters, tmp_path):
    wrapper = tmp_path / "jfa-pipe"
    wrapper.write_text(FAILS_ONCE.format(real=shutil.which("jfa-pipe", path=airflow_env["PATH"])))
    wrapper.chmod(0o755)
    env = airflow_env | {"PATH": f"{tmp_path}{os.pathsep}{airflow_env['PATH']}"}

    tasks, xcoms = run_dag(env, articles=str(articles), work=str(tmp_path / "work"))

    assert tasks == {"prepare": ("success", 1), "fit": ("success", 2), "query": ("success", 1)}
    run = Path(xcoms["fit"]["out"])
    check_clusters(pd.read_parquet(run / "labels.parquet"))
    assert sum(topic["size"] for topic in xcoms["query"]) == xcoms["fit"]["rows"]
    assert sorted(os.listdir(run.parent)) == ["counts.parquet", "run"]


def test_unusable_input_is_not_retried(airflow_env, articles, tmp_path):
    tasks, _ = run_dag(airflow_env, articles=str(articles), work=str(tmp_path), clusters=0)

    assert tasks["fit"] == ("failed", 1)
