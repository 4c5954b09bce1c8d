#!/usr/bin/env bash
# Clusters a table of raw text (columns id and text) with DuckDB and jfa-pipe.
#   cluster_text.sh articles.parquet WORK_FOLDER [K]
set -euo pipefail
export ARTICLES=$1 WORK=$2
mkdir -p "$WORK"

# One row for each word of each article.
duckdb -bail <<'SQL'
COPY (
    SELECT id, word, count(*) AS n
    FROM (
        SELECT id, unnest(regexp_extract_all(lower(text), '\p{L}{2,}')) AS word
        FROM read_parquet(getenv('ARTICLES'))
    )
    GROUP BY ALL
    ORDER BY ALL -- so that the fit is repeatable
) TO (getenv('WORK') || '/counts.parquet');
SQL

jfa-pipe fit "$WORK/counts.parquet" --row id --col word --value n --tfidf -k "${3:-6}" --out "$WORK/run" --overwrite

# An article without words has no counts, hence the left join.
duckdb -bail <<'SQL'
CREATE VIEW labels AS FROM read_parquet(getenv('WORK') || '/run/labels.parquet');

COPY (
    SELECT articles.*, coalesce(cluster, -1) AS cluster, distance
    FROM read_parquet(getenv('ARTICLES')) AS articles LEFT JOIN labels USING (id)
) TO (getenv('WORK') || '/labelled.parquet');

SELECT cluster, size, array_to_string(top_features[:6], ' ') AS words
FROM read_parquet(getenv('WORK') || '/run/clusters.parquet');
SQL
