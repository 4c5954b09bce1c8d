"""Hundreds of clusters: unit vectors beside faiss, and documents as K grows."""

import time
from importlib.util import find_spec
from pathlib import Path

import corpora
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from corpora import Task
from harness import Bench
from page import OURS, table
from sklearn.preprocessing import normalize

WIDTH, DOCUMENTS = 384, 3000


def even_groups(rng: np.random.Generator, rows: int, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Groups of one size, in noise that is 2.5 times as long as their centres."""
    groups = rng.integers(k, size=rows)
    noise = rng.standard_normal((rows, WIDTH), np.float32) * (2.5 / WIDTH**0.5)
    return normalize(rng.normal(size=(k, WIDTH)))[groups] + noise, groups


def uneven_groups(rng: np.random.Generator, rows: int, k: int) -> tuple[np.ndarray, np.ndarray]:
    """As in sentence embeddings: families of groups of unlike size, a falling spectrum, and a common direction."""
    shares, spectrum = np.arange(10, k + 10) ** -0.8, normalize([np.arange(5, WIDTH + 5) ** -0.5])
    groups = rng.choice(k, rows, p=shares / shares.sum())
    centres = (rng.normal(size=(16, WIDTH))[np.arange(k) % 16] + rng.normal(size=(k, WIDTH))) / 2**0.5
    x = (centres[groups] + 1.3 * rng.standard_normal((rows, WIDTH), np.float32)) * spectrum
    return (x + 0.6 * normalize(rng.normal(size=(1, WIDTH)))) @ np.linalg.qr(rng.normal(size=(WIDTH, WIDTH)))[0], groups


def faiss_job(path: Path, k: int) -> tuple[float, np.ndarray]:
    import faiss

    began = time.perf_counter()
    x = corpora.vectors(pq.read_table(path), "embedding")
    model = faiss.Kmeans(WIDTH, k, spherical=True)
    model.train(x)
    labels = model.index.search(x, 1)[1][:, 0]
    return time.perf_counter() - began, labels


def against_faiss(bench: Bench) -> str:
    (count, k), path, rows = (5_000, 32) if bench.quick else (200_000, 256), bench.scratch / "vectors.parquet", []
    for name, make in {"even groups": even_groups, "uneven groups": uneven_groups}.items():
        x, truth = make(np.random.default_rng(0), count, k)
        values = normalize(x).astype(np.float32).ravel()
        pq.write_table(pa.table({"embedding": pa.FixedSizeListArray.from_arrays(values, WIDTH)}), path)
        task, ours = Task((), None, truth), bench.fastest_fit(path, "-k", k, "--method", "auto").seconds
        rows.append([name, OURS, f"{ours:.1f}", "1", "{:.1f} / {:.1f}".format(*task.score_latest_fit(bench))])
        if find_spec("faiss"):
            theirs, labels = min((faiss_job(path, k) for _ in range(bench.repeats)), key=lambda run: run[0])
            scores = "{:.1f} / {:.1f}".format(*task.score(labels))
            rows.append(["", "faiss", f"{theirs:.1f}", f"{theirs / ours:.2f}", scores])
    return table(["Vectors", "", "Seconds", "Ratio", "Accuracy / NMI"], rows)


def planted_documents(k: int, path: Path) -> Task:
    """Each has 60 words of a common Zipf law, and 14 from its topic's 40."""
    rng, terms = np.random.default_rng(0), 20_000
    truth, law, own = np.arange(DOCUMENTS) % k, 1 / np.arange(1, terms + 1), rng.integers(500, terms, (k, 40))
    words = np.c_[rng.choice(terms, (DOCUMENTS, 60), p=law / law.sum()), rng.choice(40, (DOCUMENTS, 14))]
    words[:, 60:] = own[truth[:, None], words[:, 60:]]
    pq.write_table(pa.table({"indices": list(words), "values": list(np.ones_like(words))}), path)
    return Task((path, "--tfidf"), None, truth)


def growing_k(bench: Bench) -> str:
    reuters, rows, first = pq.read_table(bench.data / "reuters.parquet"), [], 0.0
    picked = np.sort(np.random.default_rng(0).permutation(len(reuters))[:DOCUMENTS])
    path = corpora.write_unlabelled(reuters.take(picked), bench.scratch / "some-reuters.parquet")
    for k in (20, 40) if bench.quick else (200, 256, 300, 500, 1000):
        seconds = bench.fastest_fit(path, "--tfidf", "-k", k).seconds
        first, accuracy = first or seconds, planted_documents(k, bench.scratch / "planted.parquet").fit(bench)[0]
        rows.append([f"{k:,}", f"{seconds:.1f}", f"{seconds / first:.1f}", f"{accuracy:.1f}"])
    return table(["K", "Reuters, seconds", "Ratio", "Planted topics, accuracy"], rows)
