// Package pq decodes the leaf columns of Parquet files into flat buffers.
//
// It stands in for the reader of Arrow Go v17, which swallows page errors,
// ignores checksums, lacks encodings and codecs that common writers use, refuses
// a file over one unknown type, and sizes allocations by numbers that a damaged
// file can set at will. Here every size is checked before it is allocated, and
// every count is checked against the footer.
package pq

import "fmt"

// Limits far above real use, which keep a damaged size from exhausting memory.
const (
	maxFooterBytes = 1 << 30
	maxHeaderBytes = 16 << 20
	maxPageBytes   = 1 << 30
	maxDepth       = 64
	// One Read returns at most this much.
	maxReadValues = 1 << 27
	maxReadBytes  = 1 << 30
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged: "+format, args...)
}
