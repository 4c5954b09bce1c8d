package columnar

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// A Copier gives arrays a life of their own, beyond their decoder's next batch.
type Copier struct {
	view Scalars
	// Last holds the values of the latest scalar array.
	Last Cells
	// categories holds those of each categorical column, by its name.
	categories map[string]*categories
}

// Copy returns a as a column of the field's type, or the row that it refuses and why.
func (c *Copier) Copy(field arrow.Field, a arrow.Array) (_ Column, row int, _ error) {
	if !IsScalar(field.Type) {
		return New(field, a), 0, nil
	}
	c.view.Load(a)
	c.Last.DropFirst(c.Last.Len())
	if field.Type.ID() == arrow.DICTIONARY {
		if c.categories == nil {
			c.categories = map[string]*categories{}
		}
		c.Last.categories = c.categories[field.Name]
		c.Last.LearnCategories(field, &c.view)
		c.categories[field.Name] = c.Last.categories
	}
	text := IsUTF8(field.Type)
	for i := range a.Len() {
		value, ok := c.view.At(i)
		if text {
			if err := CheckText(field, value); err != nil {
				return Column{}, i, err
			}
		}
		c.Last.Add(value, ok)
	}
	return c.Last.Column(field, 0, a.Len()), 0, nil
}

// CopyNumbers is the quick way for plain numbers, which make up most of a model.
func CopyNumbers(field arrow.Field, a arrow.Array) (Column, bool) {
	kind := a.DataType()
	if id := kind.ID(); !arrow.IsInteger(id) && !arrow.IsFloating(id) || a.NullN() > 0 || a.Len() == 0 || !arrow.TypeEqual(kind, field.Type) {
		return Column{}, false
	}
	values := VerbatimBytes(a, kind.(arrow.FixedWidthDataType).Bytes(), 0, a.Len())
	return New(field, FlatArray(kind, a.Len(), Validity{}, slices.Clone(values))), true
}
