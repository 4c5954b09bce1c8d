package arrowio

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// scalars shows an array of any scalar type as byte strings that are equal when
// the values are, whatever their width or encoding: integers, times and booleans
// as 64 bits, floats as float64, and the rest as stored.
type scalars struct {
	// outer is the array; inner is its dictionary, or the array again.
	outer, inner arrow.Array
	coded        bool
	codes        []int64
	hasNulls     bool

	fixed []byte
	width int
	text  func(i int) []byte

	words  []int64
	floats []float64
}

// widened reports the types that scalars shows as 64-bit integers.
func widened(t arrow.DataType) bool {
	return isInteger(t) || isTemporal(t) || plainType(t).ID() == arrow.BOOL
}

func (s *scalars) load(a arrow.Array) {
	s.outer, s.inner, s.text = a, a, nil
	var dictionary *array.Dictionary
	if dictionary, s.coded = a.(*array.Dictionary); s.coded && a.Len() > 0 {
		s.inner, s.codes = dictionary.Dictionary(), integers(dictionary.Indices().Data(), s.codes)
	}
	kind, data := s.inner.DataType(), s.inner.Data()
	s.hasNulls = a.NullN() > 0 || s.inner.NullN() > 0 || isNullType(kind)
	switch inner := s.inner.(type) {
	case *array.Null, *array.Dictionary:
	case interface{ Value(int) []byte }:
		s.text = inner.Value
	case interface{ Value(int) string }:
		s.text = func(i int) []byte { return stringBytes(inner.Value(i)) }
	case *array.Boolean:
		s.words = resized(s.words, inner.Len())
		for i := range s.words {
			if s.words[i] = 0; inner.Value(i) {
				s.words[i] = 1
			}
		}
		s.fixed, s.width = arrow.GetBytes(s.words), 8
	case *array.Float32, *array.Float64:
		s.floats = numbers(inner, s.floats)
		s.fixed, s.width = arrow.GetBytes(s.floats), 8
	default:
		if widened(kind) {
			s.words = integers(data, s.words)
			s.fixed, s.width = arrow.GetBytes(s.words), 8
		} else if data.Len() > 0 {
			s.width = kind.(arrow.FixedWidthDataType).Bytes()
			s.fixed = data.Buffers()[1].Bytes()[data.Offset()*s.width:]
		}
	}
}

func (s *scalars) isNull(i int) bool {
	switch {
	case !s.hasNulls:
		return false
	case s.outer.IsNull(i) || isNullType(s.inner.DataType()):
		return true
	}
	return s.coded && s.inner.IsNull(int(s.codes[i]))
}

// at returns value i, which must not be modified, or false for a null.
func (s *scalars) at(i int) ([]byte, bool) {
	if s.hasNulls && s.isNull(i) {
		return nil, false
	}
	if s.coded {
		i = int(s.codes[i])
	}
	if s.text != nil {
		return s.text(i), true
	}
	return s.fixed[i*s.width:][:s.width], true
}

// describe renders value i for a message.
func (s *scalars) describe(i int) string {
	if s.isNull(i) {
		return "null"
	}
	if s.coded {
		i = int(s.codes[i])
	}
	return quoteValue(s.inner.DataType(), s.inner.ValueStr(i))
}

// A codeCache remembers the number given to each value of a dictionary, so
// that a value is looked up once for each dictionary and not for each row.
type codeCache struct {
	dictionary arrow.ArrayData
	// numbers holds each number plus one, and zero where it is not yet known.
	numbers []int32
}

func (c *codeCache) follow(s *scalars) {
	if !s.coded || s.outer.Len() == 0 {
		return
	}
	if dictionary := s.outer.Data().Dictionary(); dictionary != c.dictionary {
		c.dictionary, c.numbers = dictionary, resized(c.numbers, dictionary.Len())
		clear(c.numbers)
	}
}
