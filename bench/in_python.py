"""What the Python estimator adds to the command's time."""

import os
import statistics
import sys
import timeit
import warnings

import corpora
from harness import BINARY, ROOT, Bench
from page import table


def against_the_command(bench: Bench) -> str:
    sys.path.insert(0, str(ROOT / "python"))
    os.environ["JFA_PIPE_BIN"] = str(BINARY)
    from jfa_pipe import JFA, JFAWarning

    task = corpora.reuters(bench)
    model, row = JFA(task.k, tfidf=True), task.x[:1]
    command = bench.fastest_fit(*task.arguments, "-k", task.k, "--method", "auto").seconds
    with warnings.catch_warnings(action="ignore", category=JFAWarning):
        fit = min(timeit.repeat(lambda: model.fit_predict(task.x), number=1, repeat=bench.repeats))
        one_row = statistics.median(timeit.repeat(lambda: model.predict(row), number=1, repeat=21))
    header = ["`jfa-pipe fit`, s", "`fit_predict`, s", "Ratio", "`predict` of one row, ms"]
    return table(header, [[f"{command:.2f}", f"{fit:.2f}", f"{fit / command:.2f}", f"{1000 * one_row:.0f}"]])
