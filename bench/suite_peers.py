"""The peers of the suite, each on the preparation that is usual for the kind of data, timed on one thread."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config
from peers import kmeans, tfidf
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.preprocessing import StandardScaler, normalize
from suite_sets import LabelledSet

SCIKIT_LEARN, UMAP, SIB = "scikit-learn", "UMAP + KMeans", "sIB"
SEEDS = (1, 2, 3)
WORKERS = 2
# From this many rows on, UMAP finds neighbours approximately, with other compiled code.
UMAP_APPROXIMATES_FROM = 4096

# Accuracy, NMI and CPU seconds, a row for each seed.
Runs = np.ndarray


def prepared(x: Any, labelled: LabelledSet, seed: int) -> Any:
    """Dense rows of a scale that suits distances."""
    if labelled.is_text:
        return normalize(TruncatedSVD(100, random_state=seed).fit_transform(tfidf(x)))
    if labelled.kind in ("image", "embedding"):
        return normalize(x)
    # Single-cell counts are mostly zeros; microarrays are not.
    if labelled.kind == "biology" and x.min() == 0 and np.count_nonzero(x) < x.size / 2:
        depths = x.sum(axis=1, keepdims=True)
        return PCA(50, random_state=seed).fit_transform(np.log1p(x * (np.median(depths) / depths)))
    return StandardScaler().fit_transform(x)


def _umap(x: np.ndarray, seed: int, **options: Any) -> np.ndarray:
    import umap

    model = umap.UMAP(n_components=5, min_dist=0, metric="cosine", random_state=seed, n_jobs=1, **options)
    embedded: np.ndarray = model.fit_transform(x)
    return embedded


@cache
def _warm_up_kmeans() -> None:
    kmeans(np.eye(3), 2)


@cache
def _warm_up_umap(approximate: bool) -> None:
    _umap(np.random.default_rng(0).random((300, 8)), 0, force_approximation_algorithm=approximate)


def _tfidf_kmeans(x: Any, labelled: LabelledSet, seed: int) -> np.ndarray:
    return kmeans(tfidf(x), labelled.k, seed)


def _prepared_kmeans(x: Any, labelled: LabelledSet, seed: int) -> np.ndarray:
    return kmeans(prepared(x, labelled, seed), labelled.k, seed)


def _umap_kmeans(x: Any, labelled: LabelledSet, seed: int) -> np.ndarray:
    return kmeans(_umap(prepared(x, labelled, seed), seed), labelled.k, seed)


def _sib(x: Any, labelled: LabelledSet, seed: int) -> np.ndarray:
    import sib

    labels: np.ndarray = sib.SIB(labelled.k, n_init=10, n_jobs=1, random_state=seed).fit(x).labels_
    return labels


@dataclass(frozen=True)
class Recipe:
    peer: str
    name: str
    cluster: Callable[[Any, LabelledSet, int], np.ndarray]
    module: str = "sklearn"

    @property
    def seeds(self) -> Sequence[int]:
        """More than one seed of the slow peers would double the section's time."""
        return SEEDS if self.peer == SCIKIT_LEARN else SEEDS[:1]


UMAP_RECIPE = Recipe(UMAP, UMAP, _umap_kmeans, "umap")
DENSE_RECIPES = [Recipe(SCIKIT_LEARN, "KMeans", _prepared_kmeans), UMAP_RECIPE]
TEXT_RECIPES = [
    Recipe(SCIKIT_LEARN, "KMeans", _tfidf_kmeans),
    Recipe(SCIKIT_LEARN, "LSA + KMeans", _prepared_kmeans),
    UMAP_RECIPE,
    Recipe(SIB, SIB, _sib, "sib"),
]


def recipes(labelled: LabelledSet) -> list[Recipe]:
    """Those that suit the set and are installed."""
    return [recipe for recipe in (TEXT_RECIPES if labelled.is_text else DENSE_RECIPES) if find_spec(recipe.module)]


def _measure(labelled: LabelledSet, recipe: Recipe) -> Runs:
    task, runs = labelled.in_memory(), []
    with warnings.catch_warnings(action="ignore"):
        # Imports and compilation are not timed.
        import_module(recipe.module)
        _warm_up_kmeans()
        if recipe.peer == UMAP:
            _warm_up_umap(labelled.rows >= UMAP_APPROXIMATES_FROM)
        for seed in recipe.seeds:
            began = time.process_time()
            labels = recipe.cluster(task.x, labelled, seed)
            seconds = time.process_time() - began
            runs.append((*task.score(labels), seconds))
    return np.array(runs)


def measure(sets: Sequence[LabelledSet]) -> dict[tuple[LabelledSet, Recipe], Runs]:
    # The largest go first, so that the workers finish together.
    jobs = [(each, recipe) for each in sorted(sets, key=lambda each: -each.rows) for recipe in recipes(each)]
    with parallel_config("loky", inner_max_num_threads=1):
        runs = Parallel(WORKERS, batch_size=1)(delayed(_measure)(*job) for job in jobs)
    return dict(zip(jobs, runs, strict=True))
