package layouts

import (
	"fmt"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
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
	KindText        Kind = "text"
)

// Layout is arrowio.Layout, which explains the fields.
type Layout struct {
	Kind     Kind
	Form     string
	Indices  string
	Values   string
	Features []string
	Row      string
	Col      string
	Slab     string
	Value    string
	Text     []string
	ID       string
	Detected bool
}

// String describes the layout in one line.
func (l Layout) String() string {
	switch l.Kind {
	case KindWide:
		return fmt.Sprintf("%s (%s: %s)", l.Kind, problem.Count(len(l.Features), "column"), problem.Abridge(l.Features, 12))
	case KindVector:
		return fmt.Sprintf("%s (%s: %s)", l.Kind, l.Form, Flags(l))
	}
	return fmt.Sprintf("%s (%s)", l.Kind, Flags(l))
}

// Flags returns the command-line flags that select l.
func Flags(l Layout) string {
	var flags []string
	add := func(flag string, columns ...string) {
		for _, column := range columns {
			if column != "" {
				flags = append(flags, flag, problem.ShellWord(column))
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
	add("--text", l.Text...)
	return strings.Join(flags, " ")
}

// options returns o with the feature columns of l.
func (l Layout) options(o Options) Options {
	o.Indices, o.Values, o.Features, o.Text = l.Indices, l.Values, l.Features, l.Text
	o.Row, o.Col, o.Slab, o.Value = l.Row, l.Col, l.Slab, l.Value
	return o
}
