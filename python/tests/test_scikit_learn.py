"""The estimator among scikit-learn's checks and tools."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from jfa_pipe import JFA

EXPECTED_FAILURES = {}


@pytest.mark.filterwarnings("ignore")
def test_check_estimator():
    results = check_estimator(JFA(n_clusters=2), expected_failed_checks=EXPECTED_FAILURES)
    assert {result["check_name"] for result in results if result["status"] == "xfail"} == set(EXPECTED_FAILURES)


def test_a_search_over_a_pipeline_finds_the_topics(messages):
    search = GridSearchCV(make_pipeline(CountVectorizer(), JFA(tfidf=True)), {"jfa__n_clusters": [2, 6, 18]}, cv=2)
    search.fit(messages["message"])
    assert search.best_params_ == {"jfa__n_clusters": 6}
    assert adjusted_rand_score(messages["label"], search.predict(messages["message"])) > 0.8


def test_a_pickled_model_gives_the_same_answers(messages):
    model = JFA(6).fit(messages["message"])
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(copy.transform(messages["message"]), model.transform(messages["message"]))
    assert copy.top_features_ == model.top_features_
    np.testing.assert_array_equal(clone(copy).fit_predict(messages["message"]), model.labels_)


def test_pandas_output_keeps_the_index(messages):
    texts = messages["message"].set_axis(messages.index + 100)
    factors = JFA(6).set_output(transform="pandas").fit_transform(texts)
    assert isinstance(factors, pd.DataFrame) and factors.index.equals(texts.index)


@pytest.mark.orchestration
def test_as_the_clustering_step_of_bertopic(messages):
    from bertopic import BERTopic
    from bertopic.dimensionality import BaseDimensionalityReduction

    truth, texts = messages["label"].factorize()[0], messages["message"].tolist()
    rng = np.random.default_rng(0)
    embeddings = rng.normal(size=(6, 64))[truth] + rng.normal(size=(len(texts), 64))
    model = BERTopic(umap_model=BaseDimensionalityReduction(), hdbscan_model=JFA(6))
    topics, _ = model.fit_transform(texts, embeddings)
    assert adjusted_rand_score(truth, topics) > 0.95
    assert list(model.transform(texts[:20], embeddings[:20])[0]) == topics[:20]
