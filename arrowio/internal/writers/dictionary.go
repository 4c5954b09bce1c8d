package writers

import (
	"encoding/binary"
	"math/bits"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"jfa-pipe/arrowio/internal/columnar"
)

const (
	// usualDictionaryBytes is the size at which other writers fall back to plain pages too.
	usualDictionaryBytes = 1 << 20
	// maxDictionaryBytes keeps a dictionary within the size of a page.
	maxDictionaryBytes = 1 << 29
)

// outputDictionary encodes a leaf of text or bytes, one row group at a time. The first
// row group settles whether the leaf has dictionaries or plain pages for the whole file,
// because fastparquet silently loses the values of a mixture.
type outputDictionary struct {
	settled bool
	// Readers take a categorical column's categories, and their order, from its dictionary.
	categorical, ordered bool
	adopted              arrow.ArrayData

	entries columnar.KeyTable
	bytes   int // of the entries, plainly encoded
}

// A heldPage waits for the end of its row group, which settles the encoding.
type heldPage struct {
	levels, plain []byte
	codes         []int32
	count         int
}

// newOutputDictionary returns nil unless the leaf, of a column of type t, holds byte arrays.
func newOutputDictionary(t arrow.DataType, leaf *schema.Column) *outputDictionary {
	if leaf.PhysicalType() != parquet.Types.ByteArray {
		return nil
	}
	if coded, ok := t.(*arrow.DictionaryType); ok && columnar.IsText(coded) {
		return &outputDictionary{settled: true, categorical: true, ordered: coded.Ordered}
	}
	// fastparquet reads plain text inside lists as nulls.
	return &outputDictionary{settled: leaf.MaxRepetitionLevel() > 0}
}

// adopt numbers the chunk's categories in their own order.
func (d *outputDictionary) adopt(chunk *array.Dictionary) {
	categories := chunk.Dictionary()
	if categories.Data() == d.adopted || !d.ordered && categories.Len() > columnar.MaxUnorderedCategories {
		return
	}
	d.adopted = categories.Data()
	var names columnar.Scalars
	names.Load(categories)
	for i := range categories.Len() {
		if name, ok := names.At(i); ok {
			d.number(name)
		}
	}
}

func (d *outputDictionary) number(value []byte) int32 {
	known := d.entries.Len()
	number := d.entries.Number(value)
	if int(number) == known {
		d.bytes += 4 + len(value)
	}
	return number
}

// encode numbers the values of a row group's pages, or reports that the dictionary
// would be too large, or would save under a tenth.
func (d *outputDictionary) encode(pages []heldPage) bool {
	plainBytes, values := 0, 0
	for i := range pages {
		p := &pages[i]
		for rest := p.plain; len(rest) > 0; {
			var value []byte
			value, rest = nextByteArray(rest)
			p.codes = append(p.codes, d.number(value))
		}
		if d.bytes > maxDictionaryBytes || !d.settled && d.bytes > usualDictionaryBytes {
			return false
		}
		plainBytes, values = plainBytes+len(p.plain), values+len(p.codes)
	}
	return d.settled || d.bytes+values*d.codeBits()/8 <= plainBytes-plainBytes/10
}

func (d *outputDictionary) codeBits() int { return bits.Len(uint(max(d.entries.Len()-1, 1))) }

// appendCodes appends a page's codes as one bit-packed run, which holds a multiple of eight.
func (d *outputDictionary) appendCodes(dst []byte, codes []int32) []byte {
	width, groups := d.codeBits(), (len(codes)+7)/8
	dst = binary.AppendUvarint(append(dst, byte(width)), uint64(groups)<<1|1)
	codes = append(codes, make([]int32, 8*groups-len(codes))...)
	var pending uint64
	filled := 0
	for _, code := range codes {
		pending |= uint64(code) << filled
		for filled += width; filled >= 8; filled -= 8 {
			dst, pending = append(dst, byte(pending)), pending>>8
		}
	}
	return dst
}

// appendEntries appends the values of the dictionary page.
func (d *outputDictionary) appendEntries(dst []byte) []byte {
	for i := range d.entries.Len() {
		value, _ := d.entries.At(i)
		dst = append(binary.LittleEndian.AppendUint32(dst, uint32(len(value))), value...)
	}
	return dst
}
