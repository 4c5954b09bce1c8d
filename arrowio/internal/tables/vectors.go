package tables

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/literal"
)

// typed opens a format that has types, and shows its strings such as [1.5,2] as vectors.
func typed(open opener) opener {
	return func(s *source) (format.Decoder, error) {
		// A stream cannot go back, so what was read of it to look at the first rows is kept for a second decoder.
		stream, seen := s.in, &recording{}
		s.in = buffered(io.TeeReader(stream, seen))
		d, err := open(s)
		if err != nil {
			return nil, err
		}
		candidates := s.vectorCandidates(d.Schema())
		shapes := s.opts.Input.vectors
		if shapes == nil && len(candidates) > 0 {
			shapes = s.findVectors(d, candidates)
			s.in = buffered(io.MultiReader(bytes.NewReader(seen.data), stream))
			if d, err = open(s); err != nil {
				return nil, err
			}
		}
		seen.data, seen.stopped = nil, true
		return withVectors(d, shapes), nil
	}
}

type recording struct {
	data    []byte
	stopped bool
}

func (r *recording) Write(p []byte) (int, error) {
	if !r.stopped {
		r.data = append(r.data, p...)
	}
	return len(p), nil
}

// vectorCandidates returns the string columns that flags name as features or, where the layout is left to detection, that nothing rivals.
func (s *source) vectorCandidates(schema *arrow.Schema) (candidates []format.Choice) {
	named := s.opts.Hints.NameLayout(schema)
	for i, f := range schema.Fields() {
		role := s.opts.Hints.Role(f.Name)
		if !named && !columnar.IsScalar(f.Type) && role == format.Unnamed {
			return nil
		}
		if columnar.IsUTF8(f.Type) && (role == format.Feature || role == format.Terms || role == format.Unnamed && !named) {
			candidates = append(candidates, format.Choice{Column: i})
		}
	}
	return candidates
}

// findVectors uses up d to look at its first rows.
func (s *source) findVectors(d format.Decoder, candidates []format.Choice) map[string]literal.Shape {
	d.Choose(candidates)
	arrays, rows, err := d.Next(s.ctx)
	if err != nil || rows == 0 {
		return nil // an error comes again when the part is read
	}
	// An id, a label and a score may stand beside vectors; more numbers make a wide table.
	const mostNumbers = 3
	wide := len(slices.DeleteFunc(d.Schema().Fields(), func(f arrow.Field) bool { return !columnar.IsNumber(f.Type) })) > mostNumbers
	shapes := map[string]literal.Shape{}
	for u, c := range candidates {
		name := d.Schema().Field(c.Column).Name
		shape, ok := shapeOf(arrays[u])
		switch named := s.opts.Hints.Role(name) != format.Unnamed; {
		case !ok, !named && (!shape.IsList() || shape.HasWords()):
		case !named && wide:
			s.warn("column %q holds vectors as text, which are left out; to use them, name it with --features", name)
		default:
			shapes[name] = shape | literal.Fractions // later rows may have some
		}
	}
	s.opts.Input.vectors = shapes
	return shapes
}

// shapeOf reports whether most of the first strings are vectors.
func shapeOf(a arrow.Array) (shape literal.Shape, ok bool) {
	const enough = 100
	var view columnar.Scalars
	var surveyor literal.Surveyor
	view.Load(a)
	vectors, all := 0, 0
	for i := 0; i < a.Len() && all < enough; i++ {
		if text, _ := view.At(i); !literal.IsNull(text) {
			all++
			if one, ok := surveyor.Shape(bytes.TrimSpace(text)); ok {
				shape, vectors = shape|one, vectors+1
			}
		}
	}
	return shape, 2*vectors > all
}

// vectorTable parses some string columns of a decoder.
type vectorTable struct {
	format.Decoder
	schema *arrow.Schema
	// builders has one for each such column.
	builders map[int]*literal.Builder
	choices  []format.Choice
	view     columnar.Scalars
	done     int64
}

func withVectors(d format.Decoder, shapes map[string]literal.Shape) format.Decoder {
	t := &vectorTable{Decoder: d, builders: map[int]*literal.Builder{}}
	fields, metadata := d.Schema().Fields(), d.Schema().Metadata()
	for i, f := range fields {
		if shape, ok := shapes[f.Name]; ok && columnar.IsUTF8(f.Type) {
			fields[i], t.builders[i] = arrow.Field{Name: f.Name, Type: shape.Type(), Nullable: true}, literal.NewBuilder(shape)
		}
	}
	if len(t.builders) == 0 {
		return d
	}
	t.schema = arrow.NewSchema(fields, &metadata)
	return t
}

func (t *vectorTable) Schema() *arrow.Schema { return t.schema }

func (t *vectorTable) Values(column int) int64 {
	if t.builders[column] != nil {
		return -1
	}
	return t.Decoder.Values(column)
}

func (t *vectorTable) Choose(choices []format.Choice) {
	t.choices = choices
	t.Decoder.Choose(choices)
}

func (t *vectorTable) Next(ctx context.Context) ([]arrow.Array, int, error) {
	arrays, rows, err := t.Decoder.Next(ctx)
	if err != nil {
		return nil, 0, err
	}
	arrays = slices.Clone(arrays)
	for u, c := range t.choices {
		builder := t.builders[c.Column]
		if builder == nil {
			continue
		}
		t.view.Load(arrays[u])
		for i := range rows {
			text, _ := t.view.At(i)
			if err := builder.Append(bytes.TrimSpace(text)); err != nil {
				return nil, 0, fmt.Errorf("column %q, row %d: %w", t.schema.Field(c.Column).Name, t.done+int64(i), err)
			}
		}
		arrays[u] = builder.NewArray()
	}
	t.done += int64(rows)
	return arrays, rows, nil
}
