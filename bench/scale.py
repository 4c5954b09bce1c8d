"""Time and memory on large generated corpora, and the throughput of apply."""

import json
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from harness import Bench, Process, jfa_pipe
from page import table, verdict

CLUSTERS = 20
LIMIT_MIB = 512


def memory_allowed(summary: dict[str, Any]) -> float:
    """16 bytes an entry, twice the float32 factors, and 100 MB."""
    factors = 4 * summary["rank"] * (summary["rows"] + summary["features"])
    return float(16 * summary["nnz"] + 2 * factors + 100e6)


def growth_and_memory(bench: Bench) -> str:
    small = 5_000 if bench.quick else 100_000
    corpus, vocabulary = bench.scratch / "corpus.parquet", bench.scratch / "terms.txt"
    rows = []

    def fit(*flags: object) -> tuple[Process, dict[str, str]]:
        """Returns the run and the digests of the files that hold its result."""
        run = bench.fastest_fit(corpus, "--tfidf", "-k", CLUSTERS, "--truth", "label", *flags)
        digests = json.loads((bench.run / "model.json").read_text())["files"]
        return run, {name: digests[name] for name in ("labels.parquet", "H.parquet", "W.parquet")}

    def add_row(name: str, run: Process, allowed: float) -> None:
        summary, memory = run.summary, verdict(f"{allowed / 1e6:,.0f}", run.peak_bytes <= allowed)
        accuracy, peak = f"{100 * summary['accuracy']:.1f}", f"{run.peak_bytes / 1e6:,.0f}"
        rows.append([name, f"{run.seconds:.2f}", summary["iterations"], accuracy, peak, memory])

    seconds = []
    for documents in (small, 10 * small):
        shape = ("--rows", documents, "-k", CLUSTERS, "--length", 100)
        jfa_pipe("synth", *shape, "--out", corpus, "--vocab-out", vocabulary, "--overwrite")
        run, digests = fit()
        add_row(f"{documents:,}", run, memory_allowed(run.summary))
        seconds.append(run.seconds)
    limited, limited_digests = fit("--memory-limit", f"{LIMIT_MIB}MiB")
    add_row(f"{documents:,}, `--memory-limit {LIMIT_MIB}MiB`", limited, LIMIT_MIB << 20)

    growth, slowdown, same = seconds[1] / seconds[0], limited.seconds / seconds[1], digests == limited_digests
    checks = [
        ["Time for ten times the data", f"{growth:.1f} times", verdict("12", growth <= 12)],
        ["Time under the limit", f"{slowdown:.2f} times", verdict("2", slowdown <= 2)],
        ["Labels, H and W under the limit", "the same bytes" if same else "different", verdict("the same", same)],
    ]
    header = ["Documents", "Seconds", "Iterations", "Accuracy", "Peak MB", "Allowed MB"]
    return table(header, rows) + "\n\n" + table(["Check", "Result", "Target"], checks)


def apply_throughput(bench: Bench) -> str:
    reuters, copies, labelled = bench.data / "reuters.parquet", bench.scratch / "copies.parquet", bench.scratch / "new"
    bench.fit(reuters, "--tfidf", "-k", CLUSTERS)
    documents, rows = pq.read_table(reuters, columns=["indices", "values"]), []
    for count in (1, 3) if bench.quick else (12, 120):
        pq.write_table(pa.concat_tables([documents] * count), copies, row_group_size=1 << 16)
        command = ("apply", copies, "--model", bench.run, "--out", labelled, "--overwrite", "--quiet")
        run = min((jfa_pipe(*command) for _ in range(bench.repeats)), key=lambda run: run.seconds)
        total = count * documents.num_rows
        rate, peak = total / run.seconds, f"{run.peak_bytes / 1e6:.0f}"
        rows.append([f"{total:,}", f"{run.seconds:.2f}", peak, f"{rate:,.0f}", verdict("200,000", rate >= 200_000)])
    return table(["Documents", "Seconds", "Peak MB", "Documents a second", "Target"], rows)
