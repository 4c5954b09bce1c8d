package arrowio

import (
	"io"

	"jfa-pipe/arrowio/internal/writers"
)

// A ParquetWriter writes a zstd-compressed Parquet file batch by batch, holding
// one row group at a time. The bytes do not depend on the number of threads.
// After an error every call returns that error.
type ParquetWriter struct{ inner writers.ParquetWriter }

// NewParquetWriter returns a writer to w, which it never closes.
func NewParquetWriter(w io.Writer, threads int) *ParquetWriter {
	return &ParquetWriter{*writers.NewParquetWriter(w, threads)}
}

// Write appends a batch, whose storage the caller may then reuse. The first
// batch, which may be empty, fixes the names and types of the columns.
func (w *ParquetWriter) Write(columns ...Column) error {
	return w.inner.Write(innerColumns(columns)...)
}

// Close writes the last row group and the footer.
func (w *ParquetWriter) Close() error { return w.inner.Close() }

// A StreamWriter writes an Arrow IPC stream and hands each batch on at once.
// After an error every call returns that error.
type StreamWriter struct{ inner writers.StreamWriter }

// NewStreamWriter returns a writer to w, which it never closes.
func NewStreamWriter(w io.Writer) *StreamWriter { return &StreamWriter{*writers.NewStreamWriter(w)} }

// Write sends a batch, whose storage the caller may then reuse. The first
// batch, which may be empty, fixes the names and types of the columns.
func (w *StreamWriter) Write(columns ...Column) error { return w.inner.Write(innerColumns(columns)...) }

// Close marks the end of the stream.
func (w *StreamWriter) Close() error { return w.inner.Close() }

// WriteParquet writes the columns to w as one zstd-compressed Parquet file.
func WriteParquet(w io.Writer, threads int, columns ...Column) error {
	return writers.WriteParquet(w, threads, innerColumns(columns)...)
}

// CheckWritable returns an error if Parquet has no form for the column's type,
// so that a job can fail before it does its work.
func CheckWritable(c Column) error { return writers.CheckWritable(c.inner()) }
