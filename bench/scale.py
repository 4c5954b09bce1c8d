"""Time and memory on large generated corpora, and the throughput of apply."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
from harness import Bench, jfa_pipe
from page import table

CLUSTERS = 20
LIMIT_MIB = 512


def growth_and_memory(bench: Bench) -> str:
    corpus, vocabulary, rows = bench.scratch / "corpus.parquet", bench.scratch / "terms.txt", []
    for documents in (5_000, 50_000) if bench.quick else (100_000, 1_000_000, 10_000_000):
        shape = ("--rows", documents, "-k", CLUSTERS, "--length", 100)
        jfa_pipe("synth", *shape, "--out", corpus, "--vocab-out", vocabulary, "--overwrite")
        cells, digests = [], []
        for limit in ((), ("--memory-limit", f"{LIMIT_MIB}MiB")):
            run = bench.fit(corpus, "--tfidf", "-k", CLUSTERS, "--truth", "label", *limit)
            files = json.loads((bench.run / "model.json").read_text())["files"]
            digests.append([files[name] for name in ("labels.parquet", "H.parquet", "W.parquet")])
            cells.append(f"{run.seconds:.1f} s, {run.peak_bytes >> 20:,} MiB")
        same = "yes" if digests[0] == digests[1] else "no"
        rows.append([f"{documents:,}", f"{100 * run.summary['accuracy']:.1f}", *cells, same])
    corpus.unlink()
    return table(["Documents", "Accuracy", "Without a limit", f"`--memory-limit {LIMIT_MIB}MiB`", "Same bytes"], rows)


def report_size(bench: Bench) -> str:
    corpus, page = bench.scratch / "corpus.parquet", bench.scratch / "report.html"
    documents, k = (5_000, 20) if bench.quick else (1_000_000, 200)
    jfa_pipe("synth", "--rows", documents, "-k", k, "--length", 20, "--out", corpus, "--overwrite")
    bench.fit(corpus, "--tfidf", "-k", k, "--max-iter", 2, "--truth", "label", "--keep", "label")
    run = jfa_pipe("report", bench.run, "--out", page)
    row = [f"{documents:,}", k, f"{run.seconds:.1f}", run.peak_bytes >> 20, f"{page.stat().st_size / 1e6:.1f}"]
    return table(["Documents", "K", "Seconds", "Peak MiB", "The page, MB"], [row])


def apply_throughput(bench: Bench) -> str:
    reuters, copies, labelled = bench.data / "reuters.parquet", bench.scratch / "copies.parquet", bench.scratch / "new"
    bench.fit(reuters, "--tfidf", "-k", CLUSTERS)
    documents, rows = pq.read_table(reuters, columns=["indices", "values"]), []
    for count in (1, 3) if bench.quick else (12, 120):
        pq.write_table(pa.concat_tables([documents] * count), copies, row_group_size=1 << 16)
        command = ("apply", copies, "--model", bench.run, "--out", labelled, "--overwrite", "--quiet")
        run = min((jfa_pipe(*command) for _ in range(bench.repeats)), key=lambda run: run.seconds)
        total = count * documents.num_rows
        rate, peak = total / run.seconds, run.peak_bytes >> 20
        rows.append([f"{total:,}", f"{run.seconds:.2f}", peak, f"{rate:,.0f}"])
    return table(["Documents", "Seconds", "Peak MiB", "Documents a second"], rows)
