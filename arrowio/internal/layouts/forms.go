package layouts

import (
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
)

// The forms of a feature column. Those of vectors are published in Layout.Form.
const (
	formNull   = "null"
	formNumber = "number"
	formText   = "text"
	formList   = "list"
	FormMap    = "map"
	FormStruct = "struct"
	FormSpark  = "spark"
	FormImage  = "image"
	FormFields = "fields"
	FormNested = "nested"
)

// A form is what parts must agree on about a feature column; widths and encodings may differ.
type form struct {
	Name string
	// terms is set where keys, or a list's items, are text.
	terms bool
	// blank is set where the writer saw no key or item from which to tell their type.
	blank bool
}

func (f form) agrees(g form) bool {
	return f.Name == formNull || g.Name == formNull || f.Name == g.Name && (f.terms == g.terms || f.blank || g.blank)
}

// FormOf returns the zero form for a type that cannot hold features.
func FormOf(t arrow.DataType) form {
	keyed := func(name string, key, value arrow.DataType) form {
		if key == nil || value == nil || !columnar.IsNumber(value) && !columnar.IsNullType(value) || !columnar.IsNumber(key) && !columnar.IsText(key) && !columnar.IsNullType(key) {
			return form{}
		}
		return form{Name: name, terms: columnar.IsText(key), blank: columnar.IsNullType(key)}
	}
	switch t := t.(type) {
	case arrow.ListLikeType:
		// polars writes a map as a list of pairs.
		if pair, ok := t.Elem().(*arrow.StructType); ok && pair.NumFields() == 2 {
			key, value := PairOrder(t)
			if t.ID() != arrow.MAP && !isEntry(pair.Field(key), pair.Field(value)) {
				return form{}
			}
			return keyed(FormMap, pair.Field(key).Type, pair.Field(value).Type)
		}
		if inner := innermost(t); inner != t.Elem() && (columnar.IsNumber(inner) || columnar.IsNullType(inner)) {
			return form{Name: FormNested, blank: columnar.IsNullType(inner)}
		}
		return keyed(formList, t.Elem(), arrow.Null)
	case *arrow.StructType:
		indices, values := elementType(t, "indices"), elementType(t, "values")
		switch bytes := FieldIndex(t, "bytes"); {
		case indices != nil && values != nil && FieldIndex(t, "type") >= 0 && FieldIndex(t, "size") >= 0:
			return keyed(FormSpark, indices, values)
		case indices != nil && values != nil:
			return keyed(FormStruct, indices, values)
		case bytes >= 0 && (columnar.IsText(t.Field(bytes).Type) || columnar.IsNullType(t.Field(bytes).Type)):
			return form{Name: FormImage}
		}
		for _, f := range t.Fields() {
			if !columnar.IsNumber(f.Type) && !columnar.IsNullType(f.Type) {
				return form{}
			}
		}
		return form{Name: FormFields, terms: true}
	}
	switch {
	case columnar.IsNullType(t):
		return form{Name: formNull, blank: true}
	case columnar.IsNumber(t):
		return form{Name: formNumber}
	case columnar.IsText(t):
		return form{Name: formText, terms: true}
	}
	return form{}
}

// PairOrder returns which field of a list's pairs is the key and which the value.
func PairOrder(list arrow.ListLikeType) (key, value int) {
	pair := list.Elem().(*arrow.StructType)
	first, second := pair.Field(0), pair.Field(1)
	if list.ID() != arrow.MAP && (columnar.IsText(second.Type) || KeyNames.Has(second.Name) && !KeyNames.Has(first.Name)) {
		return 1, 0
	}
	return 0, 1
}

// placeNames name a number that says where or which a term is, and not how much of it there is.
var placeNames = namesOf("key id idx index pos position offset start end")

// isEntry reports whether a pair outside a map can be a feature and its value.
func isEntry(key, value arrow.Field) bool {
	if columnar.IsText(key.Type) {
		return !columnar.IsInteger(value.Type) || !placeNames.Ends(value.Name)
	}
	return KeyNames.Has(key.Name)
}

// innermost looks through lists, and through the struct of one field in which some writers wrap a list's items.
func innermost(list arrow.ListLikeType) arrow.DataType {
	item := list.Elem()
	if wrapper, ok := item.(*arrow.StructType); ok && wrapper.NumFields() == 1 && wrapper.Field(0).Name == "element" {
		item = wrapper.Field(0).Type
	}
	if inner, ok := item.(arrow.ListLikeType); ok {
		return innermost(inner)
	}
	return item
}

// preferFlat drops nested lists from the readings if there are others, beside which they tend to be boxes or outlines.
func (p *Plan) preferFlat(readings []Layout) []Layout {
	flat := slices.DeleteFunc(slices.Clone(readings), func(l Layout) bool {
		return l.Kind == KindVector && FormOf(p.Columns[p.Names.Find(l.Features[0])[0]].Type).Name == FormNested
	})
	if len(flat) == 0 {
		return readings
	}
	return flat
}

// FieldIndex finds a field regardless of case, or returns -1.
func FieldIndex(t *arrow.StructType, name string) int {
	for i := range t.NumFields() {
		if strings.EqualFold(t.Field(i).Name, name) {
			return i
		}
	}
	return -1
}

// elementType returns nil unless the named field is a list, or null throughout.
func elementType(t *arrow.StructType, name string) arrow.DataType {
	i := FieldIndex(t, name)
	if i < 0 {
		return nil
	}
	if list, ok := t.Field(i).Type.(arrow.ListLikeType); ok {
		return list.Elem()
	}
	if columnar.IsNullType(t.Field(i).Type) {
		return arrow.Null
	}
	return nil
}
