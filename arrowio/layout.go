package arrowio

import "jfa-pipe/arrowio/internal/layouts"

// Kind is one of the ways in which a table holds a matrix.
type Kind string

// The kinds of layout.
const (
	KindSparseLists Kind = "sparse lists"
	KindVector      Kind = "vector"
	KindWide        Kind = "wide"
	KindLong        Kind = "long"
	KindTensor      Kind = "tensor"
	KindText        Kind = "text"
)

// Layout is how the input is read. Column names are spelled as in the file.
// It survives a round trip through JSON, for use as Options.Prefer.
type Layout struct {
	Kind Kind `json:"kind"`
	// Form tells vector columns apart: "list", "nested", "map", "struct", "spark", "image" or "fields".
	Form     string   `json:"form,omitempty"`
	Indices  string   `json:"indices,omitempty"`
	Values   string   `json:"values,omitempty"`
	Features []string `json:"features,omitempty"`
	Row      string   `json:"row,omitempty"`
	Col      string   `json:"col,omitempty"`
	Slab     string   `json:"slab,omitempty"`
	Value    string   `json:"value,omitempty"`
	Text     []string `json:"text,omitempty"`
	// ID is the column of sample keys; it is empty when they are row numbers.
	ID string `json:"id,omitempty"`
	// Detected is false when the caller named the feature columns.
	Detected bool `json:"detected"`
}

// String describes the layout in one line.
func (l Layout) String() string { return l.inner().String() }

func (l Layout) inner() layouts.Layout {
	return layouts.Layout{
		Kind: layouts.Kind(l.Kind), Form: l.Form, Indices: l.Indices, Values: l.Values, Features: l.Features,
		Row: l.Row, Col: l.Col, Slab: l.Slab, Value: l.Value, Text: l.Text, ID: l.ID,
		Detected: l.Detected,
	}
}

func layoutOf(l layouts.Layout) Layout {
	return Layout{
		Kind: Kind(l.Kind), Form: l.Form, Indices: l.Indices, Values: l.Values, Features: l.Features,
		Row: l.Row, Col: l.Col, Slab: l.Slab, Value: l.Value, Text: l.Text, ID: l.ID,
		Detected: l.Detected,
	}
}
