package samples

import (
	"cmp"
	"encoding/binary"
	"math"
	"os"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/internal/spill"
)

// An entry is stored as its sample's place in the bucket (2 bytes), its column
// (4) and its value: 4 bytes, or 8 and a flag where float32 would round it.
const (
	bucketSamples = 1 << 10
	wideFlag      = 1 << 15
	narrowEntry   = 10
	wideEntry     = 14
	smallestChunk = 1 << 9
	largestChunk  = 1 << 15
)

// An entryStore files entries by runs of samples, in memory up to a budget and
// then in a temporary file, always in the order of their arrival.
type entryStore struct {
	budget, held int64
	dir          string
	buckets      []bucket
	file         *spill.File
	// spare holds full-size chunks that spilling has emptied.
	spare   [][]byte
	scratch []byte
}

// A bucket's entries lie in spilled, then full, then open.
type bucket struct {
	spilled []extent
	full    [][]byte
	open    []byte
}

type extent struct{ offset, size int64 }

func (s *entryStore) add(sample int, column int32, value float64) {
	for sample/bucketSamples >= len(s.buckets) {
		s.buckets = append(s.buckets, bucket{})
	}
	b := &s.buckets[sample/bucketSamples]
	if cap(b.open)-len(b.open) < wideEntry {
		s.grow(b)
	}
	entry, place, size := b.open[len(b.open):][:wideEntry], uint16(sample%bucketSamples), narrowEntry
	if narrow := float32(value); float64(narrow) == value {
		binary.LittleEndian.PutUint32(entry[6:], math.Float32bits(narrow))
	} else {
		binary.LittleEndian.PutUint64(entry[6:], math.Float64bits(value))
		place, size = place|wideFlag, wideEntry
	}
	binary.LittleEndian.PutUint16(entry, place)
	binary.LittleEndian.PutUint32(entry[2:], uint32(column))
	b.open = b.open[:len(b.open)+size]
}

func (s *entryStore) grow(b *bucket) {
	size := min(max(2*cap(b.open), smallestChunk), largestChunk)
	if len(b.open) > 0 {
		b.full = append(b.full, b.open)
	}
	if last := len(s.spare) - 1; size == largestChunk && last >= 0 {
		b.open, s.spare = s.spare[last], s.spare[:last]
	} else {
		b.open = make([]byte, 0, size)
	}
	s.held += int64(size)
}

// keepToBudget moves all entries to the file once they exceed the budget.
func (s *entryStore) keepToBudget() (err error) {
	if s.budget <= 0 || s.held <= s.budget {
		return nil
	}
	if s.file == nil {
		if s.file, err = spill.Create(cmp.Or(s.dir, os.TempDir())); err != nil {
			return err
		}
	}
	s.spare, s.held = nil, 0
	for i := range s.buckets {
		b := &s.buckets[i]
		s.scratch = s.scratch[:0]
		for c, chunk := range append(b.full, b.open) {
			s.scratch = append(s.scratch, chunk...)
			if cap(chunk) == largestChunk {
				s.spare = append(s.spare, chunk[:0])
			}
			if len(s.scratch) >= 32*largestChunk || c == len(b.full) && len(s.scratch) > 0 {
				b.spilled = append(b.spilled, extent{s.file.Size(), int64(len(s.scratch))})
				if _, err := s.file.Write(s.scratch); err != nil {
					return err
				}
				s.scratch = s.scratch[:0]
			}
		}
		b.full, b.open = nil, nil
	}
	return nil
}

// scatter puts each entry of sample from+i at next[i], which it advances.
func (s *entryStore) scatter(from int, next []int, columns []int32, values []float64) error {
	s.spare = nil
	if from/bucketSamples >= len(s.buckets) {
		return nil
	}
	b := &s.buckets[from/bucketSamples]
	place := func(chunk []byte) {
		for len(chunk) > 0 {
			head, column := binary.LittleEndian.Uint16(chunk), int32(binary.LittleEndian.Uint32(chunk[2:]))
			var value float64
			if head&wideFlag == 0 {
				value, chunk = float64(math.Float32frombits(binary.LittleEndian.Uint32(chunk[6:]))), chunk[narrowEntry:]
			} else {
				value, chunk = math.Float64frombits(binary.LittleEndian.Uint64(chunk[6:])), chunk[wideEntry:]
			}
			if i := int(head&^wideFlag) - from%bucketSamples; i >= 0 && i < len(next) {
				columns[next[i]], values[next[i]] = column, value
				next[i]++
			}
		}
	}
	for _, e := range b.spilled {
		s.scratch = columnar.Resized(s.scratch, int(e.size))
		if _, err := s.file.ReadAt(s.scratch, e.offset); err != nil {
			return err
		}
		place(s.scratch)
	}
	for _, chunk := range b.full {
		place(chunk)
	}
	place(b.open)
	return nil
}

// release frees the bucket that holds a sample.
func (s *entryStore) release(sample int) {
	if sample/bucketSamples < len(s.buckets) {
		s.buckets[sample/bucketSamples] = bucket{}
	}
}

func (s *entryStore) close() {
	if s.file != nil {
		_ = s.file.Close() // its content is of no further use
	}
}
