package arrowio

import (
	"fmt"
	"strings"
)

// Kind is one of the ways in which a table holds a matrix.
type Kind string

// The kinds of layout.
const (
	KindSparseLists Kind = "sparse lists"
	KindVector      Kind = "vector"
	KindWide        Kind = "wide"
	KindLong        Kind = "long"
	KindTensor      Kind = "tensor"
)

// Layout is how the input is read. Column names are spelled as in the file.
// It survives a round trip through JSON, for use as Options.Prefer.
type Layout struct {
	Kind Kind `json:"kind"`
	// Form tells vector columns apart: "list", "map", "struct", "spark", "image" or "fields".
	Form     string   `json:"form,omitempty"`
	Indices  string   `json:"indices,omitempty"`
	Values   string   `json:"values,omitempty"`
	Features []string `json:"features,omitempty"`
	Row      string   `json:"row,omitempty"`
	Col      string   `json:"col,omitempty"`
	Slab     string   `json:"slab,omitempty"`
	Value    string   `json:"value,omitempty"`
	// ID is the column of sample keys; it is empty when they are row numbers.
	ID string `json:"id,omitempty"`
	// Detected is false when the caller named the feature columns.
	Detected bool `json:"detected"`
}

// String describes the layout in one line.
func (l Layout) String() string {
	switch l.Kind {
	case KindWide:
		return fmt.Sprintf("%s (%s: %s)", l.Kind, count(len(l.Features), "column"), abridge(l.Features, 12))
	case KindVector:
		return fmt.Sprintf("%s (%s: %s)", l.Kind, l.Form, l.flags())
	}
	return fmt.Sprintf("%s (%s)", l.Kind, l.flags())
}

// flags returns the command-line flags that select the layout.
func (l Layout) flags() string {
	var flags []string
	add := func(flag string, columns ...string) {
		for _, column := range columns {
			if column != "" {
				flags = append(flags, flag, shellWord(column))
			}
		}
	}
	add("--indices", l.Indices)
	add("--values", l.Values)
	add("--features", l.Features...)
	add("--row", l.Row)
	add("--col", l.Col)
	add("--slab", l.Slab)
	add("--value", l.Value)
	return strings.Join(flags, " ")
}

// options returns o with the feature columns of l.
func (l Layout) options(o Options) Options {
	o.Indices, o.Values, o.Features = l.Indices, l.Values, l.Features
	o.Row, o.Col, o.Slab, o.Value = l.Row, l.Col, l.Slab, l.Value
	return o
}

// Features describes the columns of the batches. A feature gets the next column
// number when its first nonzero value is read, so the slices grow between
// batches while their earlier elements stay. They must not be modified.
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
func (f Features) Len() int { return max(len(f.Index), len(f.Names)) }
