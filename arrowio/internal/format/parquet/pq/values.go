package pq

import (
	"fmt"
	"slices"
	"unsafe"
)

// Values is a run of non-null values of one leaf.
type Values struct {
	Len int
	// Data holds the values end to end, little-endian, a boolean as one byte.
	Data []byte
	// Offsets bounds byte arrays: value i is Data[Offsets[i]:Offsets[i+1]].
	Offsets []int32
}

var errTooLarge = fmt.Errorf("a few rows hold over %d values or %d bytes, which is the limit; "+
	"the file is damaged, or its rows need splitting", maxReadValues, maxReadBytes)

// At returns byte array i.
func (v *Values) At(i int) []byte { return v.Data[v.Offsets[i]:v.Offsets[i+1]] }

func (v *Values) reset() {
	v.Len, v.Data, v.Offsets = 0, v.Data[:0], append(v.Offsets[:0], 0)
}

// extend adds n values of a fixed width and returns their bytes, to be filled.
func (v *Values) extend(n, width int) ([]byte, error) {
	if len(v.Data)+n*width > maxReadBytes {
		return nil, errTooLarge
	}
	v.Len += n
	return extend(&v.Data, n*width), nil
}

// add appends one value; width is 0 for a byte array.
func (v *Values) add(value []byte, width int) error {
	switch {
	case len(v.Data)+len(value) > maxReadBytes:
		return errTooLarge
	case width != 0 && len(value) != width:
		return damaged("a value of %d bytes stands in a column of %d", len(value), width)
	}
	v.Len++
	v.Data = append(v.Data, value...)
	if width == 0 {
		v.Offsets = append(v.Offsets, int32(len(v.Data)))
	}
	return nil
}

// lookUp appends the dictionary's values for codes, which are in range.
func (v *Values) lookUp(dictionary *Values, codes []uint32, width int) error {
	if width == 0 {
		for _, code := range codes {
			if err := v.add(dictionary.At(int(code)), 0); err != nil {
				return err
			}
		}
		return nil
	}
	dst, err := v.extend(len(codes), width)
	switch {
	case err != nil:
	case width == 4:
		gather(words[uint32](dst), words[uint32](dictionary.Data), codes)
	case width == 8:
		gather(words[uint64](dst), words[uint64](dictionary.Data), codes)
	default:
		for i, code := range codes {
			copy(dst[i*width:(i+1)*width], dictionary.Data[int(code)*width:])
		}
	}
	return err
}

func gather[T any](dst, table []T, codes []uint32) {
	dst = dst[:len(codes)]
	for i, code := range codes {
		dst[i] = table[code]
	}
}

// words views bytes as the integers that they hold on a little-endian machine.
func words[T uint32 | uint64](b []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/int(unsafe.Sizeof(T(0))))
}

// resize returns n elements of arbitrary content, in s if that has room.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		// A little spare room saves the next, slightly larger page an allocation.
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

// extend lengthens *s by n elements of arbitrary content and returns them.
func extend[T any](s *[]T, n int) []T {
	old := len(*s)
	if old+n > cap(*s) {
		*s = slices.Grow(*s, max(n, old))
	}
	*s = (*s)[:old+n]
	return (*s)[old:]
}
