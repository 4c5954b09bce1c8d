// Package parquet decodes Parquet into Arrow arrays, over the pages that pq reads.
package parquet
