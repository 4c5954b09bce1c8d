package numpy

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/problem"
)

// An ndarray hands out its values in C order, from the first to the last.
type ndarray struct {
	header
	in  io.Reader
	raw []byte
}

// openArray reads the header of a .npy file of the given size.
func openArray(in io.Reader, size int64, spool format.Spool) (*ndarray, error) {
	h, err := readHeader(in)
	if err == nil {
		err = h.checkSize(size)
	}
	if h.fortran {
		in = &transposer{header: h, source: in, spool: spool}
	}
	return &ndarray{header: h, in: in}, err
}

// take returns the next n values, which last until the next call.
func (a *ndarray) take(n int64) (arrow.Array, error) {
	// The buffer grows as bytes arrive, since an archive can claim any size.
	const step = 1 << 22
	for a.raw = a.raw[:0]; int64(len(a.raw)) < n*a.size; {
		from, more := len(a.raw), int(min(n*a.size-int64(len(a.raw)), step))
		a.raw = slices.Grow(a.raw, more)[:from+more]
		if _, err := io.ReadFull(a.in, a.raw[from:]); err != nil {
			return nil, problem.Truncated(err)
		}
	}
	if unit := int(a.size); a.bigEndian && a.code != 'S' {
		if a.code == 'U' {
			unit = 4
		}
		for value := range slices.Chunk(a.raw, unit) {
			slices.Reverse(value)
		}
	}
	switch a.code {
	case 'S', 'U':
		return a.texts(), nil
	case 'b':
		for i, b := range a.raw {
			a.raw[i] = min(b, 1)
		}
		return columnar.FlatArray(a.kind, int(n), columnar.Validity{}, columnar.Bitmap(a.raw)), nil
	}
	return columnar.FlatArray(a.kind, int(n), columnar.Validity{}, a.raw), nil
}

// texts decodes bytes or UTF-32, which zeros pad to one size.
func (a *ndarray) texts() arrow.Array {
	var text []byte
	ends := []int32{0}
	for value := range slices.Chunk(a.raw, int(a.size)) {
		used := len(bytes.TrimRight(value, "\x00"))
		if a.code == 'S' {
			text = append(text, value[:used]...)
		}
		for i := 0; a.code == 'U' && i < used; i += 4 {
			text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(value[i:])))
		}
		ends = append(ends, int32(len(text)))
	}
	return columnar.FlatArray(a.kind, len(ends)-1, columnar.Validity{}, arrow.GetBytes(ends), text)
}

// integers is take for indices, which it puts in scratch.
func (a *ndarray) integers(n int64, scratch []int64) ([]int64, error) {
	if !columnar.IsInteger(a.kind) {
		return nil, errSparse
	}
	values, err := a.take(n)
	if err != nil {
		return nil, err
	}
	return columnar.Integers(values.Data(), scratch), nil
}

// finish reads to the end, where an archive compares its checksum.
func (a *ndarray) finish() error {
	_, err := io.Copy(io.Discard, a.in)
	return problem.Truncated(err)
}

// blockBytes of a Fortran array are turned at a time. Each block costs one read for each column.
const blockBytes = 1 << 25

// A transposer reads an array in Fortran order as if it were in C order.
type transposer struct {
	header
	source io.Reader
	spool  format.Spool
	data   *io.SectionReader

	done                  int64
	columns, block, ready []byte
}

func (t *transposer) Read(p []byte) (int, error) {
	if len(t.ready) == 0 {
		if t.done == t.rows || t.width == 0 {
			return 0, io.EOF
		}
		if err := t.turnBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, t.ready)
	t.ready = t.ready[n:]
	return n, nil
}

func (t *transposer) open() (err error) {
	if file, ok := t.source.(*io.SectionReader); ok {
		t.data = io.NewSectionReader(file, t.length, t.dataBytes())
	} else if t.data, err = t.spool(t.source); err == nil && t.data.Size() != t.dataBytes() {
		err = problem.ErrTruncated
	}
	return err
}

func (t *transposer) turnBlock() error {
	if t.data == nil {
		if err := t.open(); err != nil {
			return err
		}
	}
	rows := min(t.rows-t.done, max(1, blockBytes/(t.width*t.size)))
	run, size := rows*t.size, t.size
	t.columns, t.block = columnar.Resized(t.columns, int(run*t.width)), columnar.Resized(t.block, int(run*t.width))
	piece := run
	if rows == t.rows {
		piece *= t.width // the columns touch
	}
	for at := int64(0); at < run*t.width; at += piece {
		if n, err := t.data.ReadAt(t.columns[at:][:piece], (at/run*t.rows+t.done)*size); int64(n) < piece {
			return problem.Truncated(err)
		}
	}
	for j := range t.width {
		column, place := t.columns[j*run:][:run], t.placeInRow(j)
		for i := range rows {
			copy(t.block[(i*t.width+place)*size:][:size], column[i*size:])
		}
	}
	t.ready, t.done = t.block, t.done+rows
	return nil
}

// placeInRow turns a position in Fortran order, over all dimensions but the first, into one in C order.
func (t *transposer) placeInRow(j int64) (place int64) {
	for _, n := range t.shape[1:] {
		place, j = place*n+j%n, j/n
	}
	return place
}
