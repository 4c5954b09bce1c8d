"""jfa-pipe on raw text: its accuracy beside that on ready counts, and its speed from text to labels."""

import json
import time
from pathlib import Path

import numpy as np
import peers
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import suite_sets
from corpora import Task, write_unlabelled
from harness import Bench, jfa_pipe
from page import OURS, table
from quality import pair
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.preprocessing import normalize
from suite_sets import LabelledSet

SEEDS = range(1, 6)
CLUSTERS, CONTENT_WORDS = 20, 50
FUNCTION_WORDS = ("the", "of", "and", "to", "in", "a", "is", "that", "for", "it", "was", "on", "with", "as", "by")


def text_path(labelled: LabelledSet) -> Path:
    return labelled.path.with_stem(labelled.name + "-text")


def text_sets(bench: Bench) -> list[LabelledSet]:
    sets = [each for each in suite_sets.listed(bench.suite, quick=False) if text_path(each).is_file()]
    return sorted(sets, key=lambda each: each.rows)[:1] if bench.quick else sets


def mean_scores(bench: Bench, task: Task, k: int) -> np.ndarray:
    scores = []
    for seed in SEEDS[:1] if bench.quick else SEEDS:
        bench.fit(*task.arguments, "-k", k, "--seed", seed)
        scores.append(task.score_latest_fit(bench))
    return np.array(scores).mean(axis=0)


def accuracy(bench: Bench) -> str:
    scores = {}
    for each in text_sets(bench):
        texts = pq.read_table(text_path(each))
        path = write_unlabelled(texts, bench.scratch / "text.parquet")
        tasks = suite_sets.on_disk(bench, each), Task((path, "--text", "text"), None, texts["label"].to_numpy())
        scores[each.name + (" †" if each.held_out else "")] = np.array([mean_scores(bench, t, each.k) for t in tasks])
    scores["**mean**"] = np.mean(list(scores.values()), axis=0)
    gains = {name: text[0] - counts[0] for name, (counts, text) in scores.items()}
    rows = [[name, pair(both[:1]), pair(both[1:]), f"{gains[name]:+.1f}"] for name, both in scores.items()]
    return table(["Set", "Counts, `--tfidf`", "`--text`", "Gain in accuracy"], rows)


def write_documents(bench: Bench, documents: int) -> Task:
    """The topics of `jfa-pipe synth` as sentences, a third of whose words are function words."""
    counts, names = bench.scratch / "counts.parquet", bench.scratch / "terms.txt"
    shape = ("--rows", documents, "-k", CLUSTERS, "--length", CONTENT_WORDS)
    jfa_pipe("synth", *shape, "--out", counts, "--vocab-out", names, "--overwrite")
    source, rng = pq.read_table(counts), np.random.default_rng(0)
    plain = [*FUNCTION_WORDS, *names.read_text(encoding="utf-8").split()]
    spellings = pa.array([*plain, *(word.capitalize() for word in plain), *(word + "." for word in plain)])

    indices, repeats = source["indices"].combine_chunks(), pc.list_flatten(source["values"]).to_numpy().astype(int)
    words = np.repeat(indices.flatten().to_numpy(), repeats) + len(FUNCTION_WORDS)
    rows = np.repeat(pc.list_parent_indices(indices).to_numpy(), repeats)
    fillers = (len(FUNCTION_WORDS) * rng.random(len(words) // 2) ** 2).astype(int)
    words, rows = np.r_[words, fillers], np.r_[rows, rows[::2][: len(fillers)]]
    words = words[np.argsort(rows + rng.random(len(rows)))]
    ends = rng.random(len(words)) < 0.07
    words += len(plain) * np.where(ends, 2, np.roll(ends, 1))

    offsets = np.r_[0, np.cumsum(np.bincount(rows, minlength=documents))]
    texts = pc.binary_join(pa.ListArray.from_arrays(offsets, spellings.take(words)), " ")
    path = bench.scratch / "documents.parquet"
    pq.write_table(pa.table({"text": texts}), path)
    return Task((path, "--text", "text"), path, np.array(source["label"].to_pylist()))


def peer_labels(path: Path) -> np.ndarray:
    texts = pq.read_table(path)["text"].to_pylist()
    x = TfidfVectorizer(stop_words="english", min_df=2, dtype=np.float32).fit_transform(texts)
    return peers.kmeans(normalize(peers.nmf(x, CLUSTERS)[0]), CLUSTERS)


def speed(bench: Bench) -> str:
    documents = 5_000 if bench.quick else 200_000
    task = write_documents(bench, documents)
    ours = bench.fastest_fit(*task.arguments, "-k", CLUSTERS)
    our_score = task.score_latest_fit(bench)
    words = json.loads(jfa_pipe("inspect", *task.arguments, "--stop-words", "none", "--json").output)["sum"]

    began, cpu_began = time.perf_counter(), time.process_time()
    labels = peer_labels(task.x)
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    ratio = seconds / ours.seconds
    rows = [
        [
            "TfidfVectorizer + NMF + KMeans",
            f"{seconds:.1f}",
            f"{cpu_seconds:.1f}",
            pair(np.array([task.score(labels)])),
        ],
        [OURS, f"{ours.seconds:.2f}", f"{ours.cpu_seconds:.2f}", pair(np.array([our_score]))],
        ["Times faster", f"{ratio:.1f}", f"{cpu_seconds / ours.cpu_seconds:.1f}", ""],
    ]
    title = f"{documents:,} documents of {words / documents:.0f} words, K = {CLUSTERS}"
    return table([title, "Seconds", "CPU seconds", "Accuracy / NMI"], rows)


def against_counts_and_peer(bench: Bench) -> str:
    return accuracy(bench) + "\n\n" + speed(bench)
