package columnar

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// Scalars shows an array of any scalar type as byte strings that are equal when
// the values are, whatever their width or encoding: integers, times and booleans
// as 64 bits, floats as float64, and the rest as stored.
type Scalars struct {
	// outer is the array; inner is its dictionary, or the array again.
	outer, inner arrow.Array
	Coded        bool
	Codes        []int64
	HasNulls     bool

	fixed []byte
	width int
	text  func(i int) []byte

	words  []int64
	floats []float64
}

// Widened reports the types that scalars shows as 64-bit integers.
func Widened(t arrow.DataType) bool {
	return IsInteger(t) || IsTemporal(t) || PlainType(t).ID() == arrow.BOOL
}

func (s *Scalars) Load(a arrow.Array) {
	s.outer, s.inner, s.text = a, a, nil
	var dictionary *array.Dictionary
	if dictionary, s.Coded = a.(*array.Dictionary); s.Coded && a.Len() > 0 {
		s.inner, s.Codes = dictionary.Dictionary(), Integers(dictionary.Indices().Data(), s.Codes)
	}
	kind, data := s.inner.DataType(), s.inner.Data()
	s.HasNulls = a.NullN() > 0 || s.inner.NullN() > 0 || IsNullType(kind)
	switch inner := s.inner.(type) {
	case *array.Null, *array.Dictionary:
	case interface{ Value(int) []byte }:
		s.text = inner.Value
	case interface{ Value(int) string }:
		s.text = func(i int) []byte { return StringBytes(inner.Value(i)) }
	case *array.Boolean:
		s.words = Resized(s.words, inner.Len())
		for i := range s.words {
			if s.words[i] = 0; inner.Value(i) {
				s.words[i] = 1
			}
		}
		s.fixed, s.width = arrow.GetBytes(s.words), 8
	case *array.Float32, *array.Float64:
		s.floats = Floats(inner, s.floats)
		s.fixed, s.width = arrow.GetBytes(s.floats), 8
	default:
		if Widened(kind) {
			s.words = Integers(data, s.words)
			s.fixed, s.width = arrow.GetBytes(s.words), 8
		} else if data.Len() > 0 {
			s.width = kind.(arrow.FixedWidthDataType).Bytes()
			s.fixed = data.Buffers()[1].Bytes()[data.Offset()*s.width:]
		}
	}
}

func (s *Scalars) IsNull(i int) bool {
	switch {
	case !s.HasNulls:
		return false
	case s.outer.IsNull(i) || IsNullType(s.inner.DataType()):
		return true
	}
	return s.Coded && s.inner.IsNull(int(s.Codes[i]))
}

// At returns value i, which must not be modified, or false for a null.
func (s *Scalars) At(i int) ([]byte, bool) {
	if s.HasNulls && s.IsNull(i) {
		return nil, false
	}
	if s.Coded {
		i = int(s.Codes[i])
	}
	if s.text != nil {
		return s.text(i), true
	}
	return s.fixed[i*s.width:][:s.width], true
}

// Describe renders value i for a message.
func (s *Scalars) Describe(i int) string {
	if s.IsNull(i) {
		return "null"
	}
	if s.Coded {
		i = int(s.Codes[i])
	}
	return quoteValue(s.inner.DataType(), s.inner.ValueStr(i))
}

// A CodeCache remembers the number given to each value of a dictionary, so
// that a value is looked up once for each dictionary and not for each row.
type CodeCache struct {
	dictionary arrow.ArrayData
	// Numbers holds each number plus one, and zero where it is not yet known.
	Numbers []int32
}

func (c *CodeCache) Follow(s *Scalars) {
	if !s.Coded || s.outer.Len() == 0 {
		return
	}
	if dictionary := s.outer.Data().Dictionary(); dictionary != c.dictionary {
		c.dictionary, c.Numbers = dictionary, Resized(c.Numbers, dictionary.Len())
		clear(c.Numbers)
	}
}
