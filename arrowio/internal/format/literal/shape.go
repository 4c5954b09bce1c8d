package literal

import (
	"errors"

	"github.com/apache/arrow/go/v17/arrow"
)

// A Shape is what a column's vectors have shown of their type. Shapes are joined with |.
type Shape uint8

const (
	hasMaps Shape = 1 << iota
	hasSparse
	hasTermKeys
	hasWords
	// hasBareWords marks DuckDB's lists of terms, in which ... is a term.
	hasBareWords
	// Fractions makes lists hold floats.
	Fractions
)

// A Surveyor finds the shapes of cells.
type Surveyor struct{ cell cell }

// Shape reports whether text is a vector. One that NumPy abridged counts, so that reading it gives the reason.
func (s *Surveyor) Shape(text []byte) (shape Shape, ok bool) {
	if !Opens(text) {
		return 0, false
	}
	c := &s.cell
	if err := c.read(text); err != nil {
		return 0, errors.Is(err, errEllipsis) || errors.Is(err, errTooLarge)
	}
	for _, key := range c.keys {
		if key.quoted || Spell(key.text) != Whole && string(key.text) != ellipsis {
			shape |= hasTermKeys
		}
	}
	for _, value := range c.values {
		shape |= value.shape()
	}
	switch c.form {
	case mapping:
		shape |= hasMaps
	case sparse:
		shape |= hasSparse
	}
	// Only square brackets make a list of words: {see above} is prose.
	return shape, shape&hasWords == 0 || c.form == list && c.nodes[0].closer == ']'
}

// Items counts the values of the latest vector.
func (s *Surveyor) Items() int { return len(s.cell.values) }

func (a atom) shape() Shape {
	if a.quoted {
		return hasWords
	}
	switch Spell(a.text) {
	case Whole:
		const digitsOfInt64 = 19
		if len(a.text) >= digitsOfInt64 {
			if _, fits := Integer(a.text); !fits {
				return Fractions
			}
		}
		return 0
	case Fraction, Loose:
		return Fractions
	}
	if _, isBool := Bool(a.text); isBool {
		return Fractions
	}
	if IsNull(a.text) || string(a.text) == ellipsis {
		return 0
	}
	return hasWords | hasBareWords
}

// HasWords reports lists of text.
func (s Shape) HasWords() bool { return s&hasWords != 0 }

// IsList reports that there were no maps and no sparse vectors.
func (s Shape) IsList() bool { return s&(hasMaps|hasSparse) == 0 }

// WithTerms makes text of a list's items, or of the keys of other vectors.
func (s Shape) WithTerms() Shape {
	if s.IsList() {
		return s | hasWords
	}
	return s | hasTermKeys
}

func (s Shape) key() arrow.DataType {
	if s&hasTermKeys != 0 {
		return arrow.BinaryTypes.String
	}
	return arrow.PrimitiveTypes.Int64
}

func (s Shape) value() arrow.DataType {
	switch {
	case s.IsList() && s.HasWords():
		return arrow.BinaryTypes.String
	case s.IsList() && s&Fractions == 0:
		return arrow.PrimitiveTypes.Int64
	}
	return arrow.PrimitiveTypes.Float64
}

// Type is that of the arrays that a Builder makes.
func (s Shape) Type() arrow.DataType {
	switch {
	case s&hasSparse != 0:
		return arrow.StructOf(
			arrow.Field{Name: "size", Type: arrow.PrimitiveTypes.Int64, Nullable: true},
			arrow.Field{Name: "indices", Type: arrow.ListOf(s.key()), Nullable: true},
			arrow.Field{Name: "values", Type: arrow.ListOf(s.value()), Nullable: true})
	case s&hasMaps != 0:
		return arrow.MapOf(s.key(), s.value())
	}
	return arrow.ListOf(s.value())
}
