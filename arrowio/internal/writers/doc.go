// Package writers writes columns as Parquet or as an Arrow stream.
package writers
