package arrowio

import (
	"jfa-pipe/arrowio/internal/samples"
	"jfa-pipe/sparse"
)

// Source describes the tables behind a Reader.
type Source struct {
	// Files lists the inputs in reading order; "-" is standard input.
	Files []string
	// Columns and Types describe the first table, partition keys included.
	Columns, Types []string
	// Rows counts the tables' rows, and Entries the numbers in their feature
	// columns, zeros and repeats included. Both come from Parquet footers,
	// and are -1 when some input has none. Raw text has no Entries until it is read.
	Rows, Entries int64
	// PageBytes estimates the memory that decoding the columns in use takes, which in a wide Parquet table is a whole row group.
	PageBytes int64
}

// Batch is a run of consecutive samples. It belongs to the caller.
type Batch struct {
	// X has the columns that Reader.Features describes, and no stored zeros.
	// A row holds a column at most once, in the input's order, which need not ascend.
	X *sparse.CSR
	// ID is always called id.
	ID Column
	// Truth and Keep are the columns that Options names.
	Truth Column
	Keep  []Column
	// Unwanted counts each row's entries that Options.Wanted left out, or its words that are too rare
	// to be terms. It may end before the last rows, which have none.
	Unwanted []int32
}

func batchOf(b *samples.Batch) *Batch {
	return &Batch{X: b.X, ID: Column(b.ID), Truth: Column(b.Truth), Keep: columnsOf(b.Keep), Unwanted: b.Unwanted}
}

// Features describes the columns of the batches. A feature gets the next column
// number when its first nonzero value is read, so the slices grow between
// batches while their earlier elements stay. They must not be modified.
// The terms of a Lexicon have their columns from the start.
type Features struct {
	// Index holds each column's index in the input: its place in a vector, or
	// among the columns of a wide table. It is nil when features are terms.
	Index []int64
	// Names holds each column's name: a term, a wide table's column or a
	// vocabulary entry. It is nil when features have only an index. Features
	// of two inputs match by name where both have names, and else by index.
	Names []string
	// AllNames holds the names of all Width features by input index, used or
	// not, when a wide table or a vocabulary declares them.
	AllNames []string
	// Width is the declared size, else the largest index plus one, else the
	// number of terms.
	Width int64
	// Fixed reports that the input declares Width: by a dense vector's length,
	// a Spark vector's size, an image's pixels or a wide table's columns.
	Fixed bool
	// ImageWidth and ImageHeight are set for images, whose pixels run row by row.
	ImageWidth, ImageHeight int
}

// Len returns the number of features in use so far.
func (f Features) Len() int { return samples.Features(f).Len() }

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

func tensorOf(t *samples.Tensor) *Tensor {
	return &Tensor{X: t.X, Keys: [3]Column(columnsOf(t.Keys[:])), ID: Column(t.ID), Truth: Column(t.Truth), Keep: columnsOf(t.Keep)}
}
