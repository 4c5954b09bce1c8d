#!/usr/bin/env bash
# Clusters a table of raw text (columns id and text) with jfa-pipe, and joins the labels back with DuckDB.
#   cluster_text.sh articles.parquet WORK_FOLDER [K]
set -euo pipefail
export ARTICLES=$1 WORK=$2
mkdir -p "$WORK"

jfa-pipe fit "$ARTICLES" --text text -k "${3:-6}" --out "$WORK/run" --overwrite

duckdb -bail <<'SQL'
CREATE VIEW labels AS FROM read_parquet(getenv('WORK') || '/run/labels.parquet');

COPY (
    SELECT articles.*, cluster, distance
    FROM read_parquet(getenv('ARTICLES')) AS articles JOIN labels USING (id)
) TO (getenv('WORK') || '/labelled.parquet');

SELECT cluster, size, array_to_string(top_features[:6], ' ') AS words
FROM read_parquet(getenv('WORK') || '/run/clusters.parquet');
SQL
