"""Write the raw text that every example starts from: python make_articles.py articles.parquet"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

TOPICS = Path(__file__).resolve().parents[1] / "testdata" / "topics.parquet"


def main(out: str) -> None:
    random = np.random.default_rng(0)
    articles = []
    for row in pq.read_table(TOPICS).to_pylist():
        words = [term for term, count in row["terms"] for _ in range(int(count))]
        text = " ".join(random.permutation(words)).capitalize() + "."
        articles.append({"id": f"article-{row['id']:04}", "section": row["label"], "text": text})
    pq.write_table(pa.Table.from_pylist(articles), out)


if __name__ == "__main__":
    main(sys.argv[1])
