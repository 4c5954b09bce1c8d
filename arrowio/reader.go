package arrowio

import (
	"context"
	"errors"

	"jfa-pipe/sparse"
)

// Batch is a run of consecutive samples. It belongs to the caller.
type Batch struct {
	// X has the columns that Reader.Features describes, and no stored zeros.
	// A row holds a column at most once, but not in ascending order: indexed
	// features come in the order of their input index, terms in any order.
	X *sparse.CSR
	// ID is always called id.
	ID Column
	// Truth and Keep are the columns that Options names.
	Truth Column
	Keep  []Column
}

// Tensor is input in the tensor layout.
type Tensor struct {
	// X holds each cell at most once, and no zeros.
	X *sparse.Tensor
	// Keys names the positions of each mode, under the input's column names.
	// Row keys are in order of first appearance, the others ascend.
	Keys [3]Column
	// ID, Truth and Keep have one element for each row key.
	ID, Truth Column
	Keep      []Column
}

// Reader reads a matrix batch by batch. It is not safe for concurrent use.
type Reader struct{ layout Layout }

// Open lists the inputs (files, folders, globs or "-") and settles the layout.
func Open(ctx context.Context, inputs []string, opts Options) (*Reader, error) {
	return nil, errors.ErrUnsupported
}

// Layout returns how the input is read.
func (r *Reader) Layout() Layout { return r.layout }

// Next returns the next batch, which is never empty, or io.EOF.
func (r *Reader) Next() (*Batch, error) { return nil, errors.ErrUnsupported }

// Empty returns a batch without rows whose columns have the names and types of all batches.
func (r *Reader) Empty() *Batch { return nil }

// Tensor reads all of an input in the tensor layout.
func (r *Reader) Tensor() (*Tensor, error) { return nil, errors.ErrUnsupported }

// Features describes the columns of the batches returned so far.
func (r *Reader) Features() Features { return Features{} }

// Source describes the input.
func (r *Reader) Source() Source { return Source{} }

// Progress returns the share of the input read so far, or -1 on a stream.
func (r *Reader) Progress() float64 { return -1 }

// Warnings returns what the user should know about the input read so far.
func (r *Reader) Warnings() []string { return nil }

// Close stops reading and releases files.
func (r *Reader) Close() error { return nil }

// Source describes the tables behind a Reader.
type Source struct {
	// Files lists the inputs in reading order; "-" is standard input.
	Files []string
	// Columns and Types describe the first table, partition keys included.
	Columns, Types []string
	// Rows counts the tables' rows, and Entries the numbers in their feature
	// columns, zeros and repeats included. Both come from Parquet footers,
	// and are -1 when some input has none.
	Rows, Entries int64
}
