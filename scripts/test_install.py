"""Each way of installing gives a command that does the main job away from the checkout."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pandas as pd
import pytest

REPO = Path(__file__).resolve().parents[1]
needs_git = pytest.mark.skipif(not (REPO / ".git").exists(), reason="not a git checkout")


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


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run("scripts/release", "/".join(run("go", "env", "GOOS", "GOARCH").split()), VERSION="v1.2.3", DIST=str(folder))
    return folder


@pytest.fixture(scope="module")
def unpacked(dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    shutil.unpack_archive(next(dist.glob("jfa-pipe_v1.2.3_*")), folder)
    return next(folder.iterdir())


def test_checksums_cover_the_archive_the_wheel_and_the_source(dist):
    listed = dict(reversed(line.split()) for line in (dist / "SHA256SUMS").read_text().splitlines())
    assert len(listed) == 3
    assert listed == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in dist.glob("jfa*")}


def test_release_archive(unpacked, tmp_path):
    binary = unpacked / "jfa-pipe"
    assert "v1.2.3" in run(binary, "--version")
    assert "CGO_ENABLED=0" in run("go", "version", "-m", binary)
    assert "==== github.com/apache/arrow" in (unpacked / "THIRD_PARTY_NOTICES").read_text()
    complete = "source completions/jfa-pipe.bash; COMP_WORDS=(jfa-pipe rep) COMP_CWORD=1; _jfa_pipe; echo $COMPREPLY"
    assert run("bash", "-c", complete, cwd=unpacked) == "report\n"
    check_main_job(binary, tmp_path / "elsewhere")


def test_the_commands_and_links_of_the_archive_work(unpacked):
    for command in re.findall(r"^    (.+)", (unpacked / "README.md").read_text(), re.MULTILINE):
        run("bash", "-c", command, cwd=unpacked)
    assert (unpacked / "out" / "topics.html").exists()
    for page in unpacked.rglob("*.md"):
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], page.name


def pip_install(source, folder, **variables):
    """Installs into a new environment, which borrows this one's libraries so as not to download them again."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    next(folder.glob("lib/*/site-packages")).joinpath("libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin" / "python", "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    return subprocess.run([*pip, source], env=os.environ | variables, text=True, capture_output=True)


@pytest.mark.parametrize("kind", ["wheel", "source archive", "folder", pytest.param("git", marks=needs_git)])
def test_pip_gives_the_command_and_the_module(kind, dist, tmp_path):
    sources = {
        "wheel": next(dist.glob("*.whl")),
        "source archive": dist / "jfa_pipe-1.2.3.tar.gz",
        "folder": REPO,
        "git": "git+" + REPO.as_uri(),
    }
    no_programs = {"PATH": str(tmp_path)}
    done = pip_install(sources[kind], tmp_path / "env", **(no_programs if kind == "wheel" else {}))
    assert done.returncode == 0, done.stderr

    check_main_job(tmp_path / "env" / "bin" / "jfa-pipe", work := tmp_path / "elsewhere")
    (work / "testdata").mkdir()
    shutil.copy(REPO / "testdata" / "messages.csv", work / "testdata")
    example = re.search(r"```python\n(.*?)```", (REPO / "README.md").read_text(), re.DOTALL)[1]
    assert "parcel" in run(tmp_path / "env" / "bin" / "python", "-c", example, cwd=work, JFA_PIPE_BIN="", **no_programs)


def test_the_wheel_is_typed_and_needs_four_libraries(dist):
    with zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel:
        assert "jfa_pipe/py.typed" in wheel.namelist()
        metadata = wheel.read("jfa_pipe-1.2.3.dist-info/METADATA").decode()
    needed = re.findall(r"^Requires-Dist: ([\w-]+)[^;\n]*$", metadata, re.MULTILINE)
    assert needed == ["numpy", "pyarrow", "scikit-learn", "scipy"]


def test_building_without_go_says_what_to_do(dist, tmp_path):
    done = pip_install(dist / "jfa_pipe-1.2.3.tar.gz", tmp_path / "env", PATH=str(tmp_path))
    assert done.returncode != 0
    assert "needs Go 1.26" in done.stderr and "Traceback" not in done.stderr


@needs_git
def test_go_installs_the_command_and_builds_on_the_library(tmp_path):
    clone, program = tmp_path / "jfa-pipe", tmp_path / "program"
    run("git", "clone", "--quiet", REPO.as_uri(), clone)
    run("go", "install", "./cmd/jfa-pipe", cwd=clone, GOBIN=str(tmp_path / "bin"))
    program.mkdir()
    (program / "main.go").write_text('package main\n\nimport "jfa-pipe/pipeline"\n\nfunc main() { _ = pipeline.Fit }\n')
    run("go", "mod", "init", "program", cwd=program)
    run("go", "mod", "edit", "-replace", "jfa-pipe=../jfa-pipe", cwd=program)
    run("go", "get", "jfa-pipe/pipeline", cwd=program)
    run("go", "build", cwd=program)
    shutil.rmtree(clone)
    check_main_job(tmp_path / "bin" / "jfa-pipe", tmp_path / "elsewhere")
