package format

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// A batch aims at this many values: enough to spread its overheads, and few
// enough to stay in the processor's caches.
const (
	BatchValues = 1 << 17
	BatchRows   = 1 << 16
	// MaxBatchValues bounds a batch whose rows are far larger than the average.
	MaxBatchValues = 1 << 27
)

// A Decoder reads some columns of one file or stream.
type Decoder interface {
	Schema() *arrow.Schema
	// Rows and Values return -1 where only reading would tell.
	Rows() int64
	Values(column int) int64
	// Choose comes once, before Next.
	Choose(columns []Choice)
	// Next returns one array for each choice, or io.EOF. An array may have
	// dictionaries that the schema does not show. Only a pipe yields zero rows.
	Next(ctx context.Context) (arrays []arrow.Array, rows int, err error)
}

// Paged is a Decoder that holds a page of each chosen column.
type Paged interface {
	// PageBytes estimates what it holds for one.
	PageBytes(column int) int64
}

// Lined is a Decoder of text.
type Lined interface {
	// Line returns the line, counted from 1, of a row in the latest batch, or else 0.
	Line(row int64) int64
}

// A Choice is a column to read.
type Choice struct {
	Column int
	// Lasting arrays have exactly the schema's type, and outlive the next call of Next.
	Lasting bool
}

// A Role is what the caller wants of a column. It settles the type where the format stores only text.
type Role uint8

const (
	// Unnamed is a column that no flag names.
	Unnamed Role = iota
	// Kept columns go on to the output, so text among their numbers is no mistake.
	Kept
	// Key columns tell rows apart, so 1.10 is not 1.1.
	Key
	// Feature columns hold numbers or vectors.
	Feature
	// Terms are text even if all are digits: the column's cells, or the keys of its vectors.
	Terms
	// Text is never parsed.
	Text
)

// Hints are what a decoder may know of its use. The zero value knows nothing.
type Hints struct {
	// Named is set when the caller chose the feature columns.
	Named bool
	roles map[string]Role
}

// Assign gives columns a role, unless they have a later one in the list of roles.
func (h *Hints) Assign(role Role, columns ...string) {
	if h.roles == nil {
		h.roles = map[string]Role{}
	}
	for _, name := range columns {
		if name = strings.ToLower(name); name != "" {
			h.roles[name] = max(role, h.roles[name])
		}
	}
}

func (h Hints) Role(column string) Role { return h.roles[strings.ToLower(column)] }

// NameLayout reports whether flags, or an earlier run, say which of a table's columns are the features.
func (h Hints) NameLayout(schema *arrow.Schema) bool {
	return h.Named || slices.ContainsFunc(schema.Fields(), func(f arrow.Field) bool { return h.Role(f.Name) >= Feature })
}

// A Warn function passes a warning about a file on to the user.
type Warn func(format string, args ...any)

// A Spool function copies a stream to a temporary file that lasts as long as the decoder.
type Spool func(io.Reader) (*io.SectionReader, error)
