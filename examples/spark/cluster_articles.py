"""Count words with Spark, fit on all articles, and keep both the labels and the model.

Usage: python cluster_articles.py articles.parquet WORK_FOLDER

On a cluster, the jfa-pipe package must be installed on the driver and the executors.
"""

import sys
from pathlib import Path

from pyspark.ml.feature import CountVectorizer, RegexTokenizer
from pyspark.sql import SparkSession

from jfa_pipe.spark import JFA


def main(source: str, folder: str) -> None:
    work = Path(folder).resolve()
    spark = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    words = RegexTokenizer(inputCol="text", outputCol="words", pattern=r"\W+").transform(spark.read.parquet(source))
    counter = CountVectorizer(inputCol="words", outputCol="features", minDF=2).fit(words)
    counts = counter.transform(words).select("id", "features")

    model = JFA(k=6, tfidf=True, featureNames=counter.vocabulary).fit(counts)

    model.transform(counts).drop("features").write.mode("overwrite").parquet(str(work / "labels"))
    model.write().overwrite().save(str(work / "model"))
    for cluster, features in enumerate(model.top_features):
        print(cluster, ", ".join(features))
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
