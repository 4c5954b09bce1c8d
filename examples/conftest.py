import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

EXAMPLES = Path(__file__).resolve().parent


@pytest.fixture(scope="session")
def example_env(tmp_path_factory):
    """An environment whose PATH has a fresh jfa-pipe and this Python's commands."""
    folder = tmp_path_factory.mktemp("bin")
    env = os.environ | {"CGO_ENABLED": "0"}
    subprocess.run(["go", "build", "-o", folder, "./cmd/jfa-pipe"], cwd=EXAMPLES.parent, env=env, check=True)
    return env | {"PATH": os.pathsep.join([str(folder), str(Path(sys.executable).parent), env["PATH"]])}


@pytest.fixture(scope="session")
def articles(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "articles.parquet"
    subprocess.run([sys.executable, EXAMPLES / "make_articles.py", path], check=True)
    return path


@pytest.fixture(scope="session")
def check_clusters(articles):
    """Checks that a frame labels each article once, and that its clusters are the sections."""

    def check(labelled):
        truth = pd.read_parquet(articles, columns=["id", "section"])
        joined = truth.merge(labelled[["id", "cluster"]], on="id", validate="one_to_one")
        assert len(joined) == len(truth) == len(labelled)
        table = pd.crosstab(joined["section"], joined["cluster"])
        assert table.idxmax(axis="columns").is_unique
        assert table.max(axis="columns").sum() > 0.8 * len(truth)  # articles mix topics: a trained classifier gets 0.87

    return check
