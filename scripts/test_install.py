"""Both ways of installing give a binary that does the main job away from the checkout."""

import hashlib
import json
import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

REPO = Path(__file__).resolve().parents[1]


def run(*command, cwd=REPO, **variables):
    env = os.environ | variables
    return subprocess.run(command, cwd=cwd, env=env, check=True, text=True, stdout=subprocess.PIPE).stdout


def check_main_job(binary, folder):
    folder.mkdir()
    shutil.copy(REPO / "testdata" / "topics.parquet", folder)
    k = pd.read_parquet(folder / "topics.parquet", columns=["label"])["label"].nunique()
    fit = ["fit", "topics.parquet", "--tfidf", "-k", str(k), "--truth", "label", "--out", "run"]
    summary = json.loads(run(binary, *fit, cwd=folder))
    assert summary["accuracy"] > 0.8
    assert len(pd.read_parquet(folder / "run" / "labels.parquet")) == summary["rows"]
    run(binary, "report", "run", "--out", "run.html", cwd=folder)
    assert "<svg" in (folder / "run.html").read_text()


def test_release_archive(tmp_path):
    system, processor = run("go", "env", "GOOS", "GOARCH").split()
    run("scripts/release", f"{system}/{processor}", VERSION="v1.2.3", DIST=str(tmp_path))

    digest, name = (tmp_path / "SHA256SUMS").read_text().split()
    assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() == digest
    shutil.unpack_archive(tmp_path / name, tmp_path)
    unpacked = tmp_path / f"jfa-pipe_v1.2.3_{system}_{processor}"
    binary = unpacked / "jfa-pipe"

    assert "v1.2.3" in run(binary, "--version")
    assert "CGO_ENABLED=0" in run("go", "version", "-m", binary)
    assert "==== github.com/apache/arrow" in (unpacked / "THIRD_PARTY_NOTICES").read_text()
    complete = "source completions/jfa-pipe.bash; COMP_WORDS=(jfa-pipe rep) COMP_CWORD=1; _jfa_pipe; echo $COMPREPLY"
    assert run("bash", "-c", complete, cwd=unpacked) == "report\n"
    check_main_job(binary, tmp_path / "elsewhere")


@pytest.mark.skipif(not (REPO / ".git").exists(), reason="not a git checkout")
def test_install_from_a_fresh_clone(tmp_path):
    clone = tmp_path / "clone"
    run("git", "clone", "--quiet", REPO.as_uri(), clone)
    run("go", "install", "./cmd/jfa-pipe", cwd=clone, GOBIN=str(tmp_path / "bin"))
    shutil.rmtree(clone)
    check_main_job(tmp_path / "bin" / "jfa-pipe", tmp_path / "elsewhere")
