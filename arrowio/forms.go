package arrowio

import (
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// The forms of a feature column. Those of vectors are published in Layout.Form.
const (
	formNull   = "null"
	formNumber = "number"
	formText   = "text"
	formList   = "list"
	formMap    = "map"
	formStruct = "struct"
	formSpark  = "spark"
	formImage  = "image"
	formFields = "fields"
)

// A form is what parts must agree on about a feature column; widths and encodings may differ.
type form struct {
	name string
	// terms is set where keys, or a list's items, are text.
	terms bool
	// blank is set where the writer saw no key or item from which to tell their type.
	blank bool
}

func (f form) agrees(g form) bool {
	return f.name == formNull || g.name == formNull || f.name == g.name && (f.terms == g.terms || f.blank || g.blank)
}

// formOf returns the zero form for a type that cannot hold features.
func formOf(t arrow.DataType) form {
	keyed := func(name string, key, value arrow.DataType) form {
		if key == nil || value == nil || !isNumber(value) && !isNullType(value) || !isNumber(key) && !isText(key) && !isNullType(key) {
			return form{}
		}
		return form{name: name, terms: isText(key), blank: isNullType(key)}
	}
	switch t := t.(type) {
	case arrow.ListLikeType:
		// polars writes a map as a list of pairs.
		if pair, ok := t.Elem().(*arrow.StructType); ok && pair.NumFields() == 2 {
			key, value := pairOrder(pair)
			if t.ID() != arrow.MAP && !isText(pair.Field(key).Type) && !keyNames.has(pair.Field(key).Name) {
				return form{}
			}
			return keyed(formMap, pair.Field(key).Type, pair.Field(value).Type)
		}
		return keyed(formList, t.Elem(), arrow.Null)
	case *arrow.StructType:
		indices, values := elementType(t, "indices"), elementType(t, "values")
		switch bytes := fieldIndex(t, "bytes"); {
		case indices != nil && values != nil && fieldIndex(t, "type") >= 0 && fieldIndex(t, "size") >= 0:
			return keyed(formSpark, indices, values)
		case indices != nil && values != nil:
			return keyed(formStruct, indices, values)
		case bytes >= 0 && (isText(t.Field(bytes).Type) || isNullType(t.Field(bytes).Type)):
			return form{name: formImage}
		}
		for _, f := range t.Fields() {
			if !isNumber(f.Type) && !isNullType(f.Type) {
				return form{}
			}
		}
		return form{name: formFields, terms: true}
	}
	switch {
	case isNullType(t):
		return form{name: formNull, blank: true}
	case isNumber(t):
		return form{name: formNumber}
	case isText(t):
		return form{name: formText, terms: true}
	}
	return form{}
}

// pairOrder returns which field of a pair is the key and which the value.
func pairOrder(pair *arrow.StructType) (key, value int) {
	if isText(pair.Field(1).Type) || keyNames.has(pair.Field(1).Name) && !keyNames.has(pair.Field(0).Name) {
		return 1, 0
	}
	return 0, 1
}

// fieldIndex finds a field regardless of case, or returns -1.
func fieldIndex(t *arrow.StructType, name string) int {
	for i := range t.NumFields() {
		if strings.EqualFold(t.Field(i).Name, name) {
			return i
		}
	}
	return -1
}

// elementType returns nil unless the named field is a list, or null throughout.
func elementType(t *arrow.StructType, name string) arrow.DataType {
	i := fieldIndex(t, name)
	if i < 0 {
		return nil
	}
	if list, ok := t.Field(i).Type.(arrow.ListLikeType); ok {
		return list.Elem()
	}
	if isNullType(t.Field(i).Type) {
		return arrow.Null
	}
	return nil
}
