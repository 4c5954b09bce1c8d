import re
import subprocess
from pathlib import Path

import pandas as pd

REPO = Path(__file__).resolve().parents[1]


def test_the_commands_do_what_the_page_says(example_env, tmp_path):
    """Runs each sh block of the page. Each line of a text block must be in the output of the block before it."""
    (tmp_path / "testdata").symlink_to(REPO / "testdata")
    page = (REPO / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    outputs = []
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if language == "sh":
            done = subprocess.run(["sh", "-ec", block], cwd=tmp_path, env=example_env, text=True, capture_output=True)
            assert done.returncode == 0, done.stderr
            outputs.append(done.stderr + done.stdout)
        else:
            for line in block.splitlines():
                assert line in outputs[-1]

    assert re.findall(r'"warnings":\[(.*?)]', "".join(outputs)) == ["", "", '"drift"', "", ""]
    shop = tmp_path / "out" / "shop"
    assert "parcel" in (shop / "report.html").read_text(encoding="utf-8")

    def topics(day):
        labelled = pd.read_csv(shop / f"{day}.csv").merge(pd.read_parquet(shop / f"{day}.parquet"), on="id")
        return pd.crosstab(labelled["label"], labelled["cluster"]).idxmax(axis="columns").to_dict()

    before = topics("tue")
    assert sorted(before.values()) == [0, 1, 2, 3, 4]
    assert topics("wed") == before | {"repair": 5}
