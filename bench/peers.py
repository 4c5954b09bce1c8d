"""The scikit-learn recipes that jfa-pipe is compared with."""

import warnings
from typing import Any

import numpy as np
from corpora import Task
from scipy.sparse import csr_matrix, diags
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.decomposition import NMF, TruncatedSVD
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

SPECTRAL = "spectral clustering"
Scores = dict[str, tuple[float, float]]


def tfidf(counts: csr_matrix, dtype: Any = np.float64) -> csr_matrix:
    return TfidfTransformer().fit_transform(counts.astype(dtype))


def ncut(x: csr_matrix) -> csr_matrix:
    degrees = x @ np.asarray(x.sum(axis=0)).ravel()
    return (diags(1 / np.sqrt(np.where(degrees > 0, degrees, 1))) @ x).tocsr().astype(x.dtype)


def nmf(x: Any, rank: int, **options: Any) -> tuple[np.ndarray, NMF]:
    """Returns H, scaled as if W's columns had unit length, and the model."""
    model = NMF(rank, **{"init": "nndsvda", "random_state": 0, **options})
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        h = model.fit_transform(x)
    return h * np.linalg.norm(model.components_, axis=1), model


def kmeans(x: Any, k: int, seed: int = 0) -> np.ndarray:
    labels: np.ndarray = KMeans(k, n_init=10, random_state=seed).fit_predict(x)
    return labels


def text_scores(task: Task) -> Scores:
    x, k, seed = tfidf(task.x), task.k, task.seed
    labels = {
        "KMeans": kmeans(x, k, seed),
        "NMF + KMeans": kmeans(normalize(nmf(x, k, random_state=seed)[0]), k, seed),
        "LSA + KMeans": kmeans(normalize(TruncatedSVD(k, random_state=seed).fit_transform(x)), k, seed),
        "ncut NMF, largest entry": nmf(ncut(x), k, random_state=seed)[0].argmax(axis=1),
    }
    return {name: task.score(found) for name, found in labels.items()}


def image_scores(task: Task) -> Scores:
    x = normalize(task.x)
    spectral = SpectralClustering(task.k, affinity="nearest_neighbors", random_state=task.seed)
    return {"KMeans": task.score(kmeans(x, task.k, task.seed)), SPECTRAL: task.score(spectral.fit_predict(x))}
