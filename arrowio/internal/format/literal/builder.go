package literal

import (
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// A Builder makes arrays of one shape from cells. After an error it is of no use.
type Builder struct {
	shape Shape
	cell  cell
	out   array.Builder
}

func NewBuilder(shape Shape) *Builder {
	return &Builder{shape: shape, out: array.NewBuilder(memory.DefaultAllocator, shape.Type())}
}

// NewArray returns the rows so far, and starts anew.
func (b *Builder) NewArray() arrow.Array { return b.out.NewArray() }

// Append adds a vector, or a null for a word such as NA.
func (b *Builder) Append(text []byte) error {
	if IsNull(text) {
		b.out.AppendNull()
		return nil
	}
	err := b.cell.read(text)
	if err == nil {
		err = b.appendCell(&b.cell)
	}
	if err != nil {
		return fmt.Errorf("%s cannot be read as a vector: %w", Excerpt(text), err)
	}
	return nil
}

func (b *Builder) appendCell(c *cell) error {
	switch out := b.out.(type) {
	case *array.MapBuilder:
		if c.form == blank || c.form == mapping {
			out.Append(true)
			return b.appendPairs(out.KeyBuilder(), out.ItemBuilder())
		}
	case *array.ListBuilder:
		if c.form == blank || c.form == list {
			out.Append(true)
			return b.appendAtoms(out.ValueBuilder(), c.values, false)
		}
	case *array.StructBuilder:
		out.Append(true)
		size, indices, values := out.FieldBuilder(0), out.FieldBuilder(1).(*array.ListBuilder), out.FieldBuilder(2).(*array.ListBuilder)
		indices.Append(true)
		values.Append(true)
		if c.form == list { // Spark mixes dense rows with sparse ones
			c.size.text = fmt.Append(nil, len(c.values))
			for i := range c.values {
				c.keys = append(c.keys, atom{text: fmt.Append(nil, i)})
			}
		}
		if err := b.appendAtoms(size, []atom{c.size}, false); err != nil {
			return err
		}
		return b.appendPairs(indices.ValueBuilder(), values.ValueBuilder())
	}
	return errors.New("the column mixes lists and maps")
}

func (b *Builder) appendPairs(keys, values array.Builder) error {
	if err := b.appendAtoms(keys, b.cell.keys, true); err != nil {
		return err
	}
	return b.appendAtoms(values, b.cell.values, false)
}

func (b *Builder) appendAtoms(out array.Builder, atoms []atom, areKeys bool) error {
	out.Reserve(len(atoms))
	for _, a := range atoms {
		switch out := out.(type) {
		case *array.Float64Builder:
			if v, ok := Float(a.text); ok {
				out.UnsafeAppend(v)
				continue
			}
			if v, ok := Bool(a.text); ok {
				out.UnsafeAppend(map[bool]float64{true: 1}[v])
				continue
			}
		case *array.Int64Builder:
			if v, ok := Integer(a.text); ok {
				out.UnsafeAppend(v)
				continue
			}
		case *array.StringBuilder:
			if b.isTerm(a, areKeys) {
				out.BinaryBuilder.Append(a.text)
				continue
			}
		}
		switch {
		case string(a.text) == ellipsis:
			return errEllipsis
		case areKeys || !IsNull(a.text):
			return fmt.Errorf("%s is not a number like the others", Excerpt(a.text))
		}
		out.AppendNull()
	}
	return nil
}

// isTerm is false for a null, and for what NumPy left out among quoted terms.
func (b *Builder) isTerm(a atom, isKey bool) bool {
	switch {
	case a.quoted:
		return true
	case string(a.text) == ellipsis:
		return b.cell.form == mapping || b.shape&hasBareWords != 0
	case b.shape&hasBareWords != 0:
		return string(a.text) != "NULL"
	}
	return isKey || !IsNull(a.text)
}
