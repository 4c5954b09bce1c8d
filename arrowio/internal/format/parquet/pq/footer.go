package pq

import (
	"encoding/binary"
	"errors"
	"io"
)

// File is a Parquet file whose footer has been read.
type File struct {
	Root      *Node
	Rows      int64
	Groups    []RowGroup
	Metadata  map[string]string
	CreatedBy string

	source io.ReaderAt
	// dataEnd is where the footer starts.
	dataEnd int64
	leaves  int
}

// RowGroup is a run of rows, with one chunk for each leaf.
type RowGroup struct {
	Rows   int64
	Chunks []Chunk
}

// Chunk is one leaf's share of a row group.
type Chunk struct {
	// Slots counts values, nulls and empty lists; Bytes is their size uncompressed.
	Slots, Bytes int64

	physical            Physical
	codec               codec
	start, size         int64
	external, encrypted bool
}

// Place is where the footer says that the chunk is stored.
func (c Chunk) Place() (start, size int64) { return c.start, c.size }

var errEncrypted = errors.New("it is encrypted, which is not supported; write a decrypted copy")

// Open reads the footer of a file of the given size.
func Open(source io.ReaderAt, size int64) (*File, error) {
	const magicBytes, tailBytes = 4, 8
	var tail [tailBytes]byte
	if size >= magicBytes+tailBytes {
		if err := readAt(source, tail[:], size-tailBytes); err != nil {
			return nil, err
		}
	}
	switch string(tail[4:]) {
	case "PAR1":
	case "PARE":
		return nil, errEncrypted
	default:
		return nil, errors.New("the Parquet footer is missing: the file is truncated, or still being written")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	f := &File{source: source, dataEnd: size - tailBytes - length, Metadata: map[string]string{}}
	if f.dataEnd < magicBytes || length > maxFooterBytes {
		return nil, damaged("its footer claims %d bytes", length)
	}
	footer := make([]byte, length)
	if err := readAt(source, footer, f.dataEnd); err != nil {
		return nil, err
	}
	if err := f.parse(footer); err != nil {
		return nil, err
	}
	return f, f.checkCounts()
}

func readAt(source io.ReaderAt, dst []byte, offset int64) error {
	n, err := source.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return damaged("it ends early")
	}
	return err
}

func (f *File) parse(footer []byte) error {
	var nodes []*Node
	t := &thrift{data: footer, wire: wireStruct}
	t.fields(func(id int64) {
		switch id {
		case 2:
			t.list(func() { nodes = append(nodes, t.node()) })
		case 3:
			f.Rows = t.int()
		case 4:
			t.list(func() { f.Groups = append(f.Groups, t.rowGroup()) })
		case 5:
			t.list(func() {
				key, value := t.keyValue()
				f.Metadata[key] = value
			})
		case 6:
			f.CreatedBy = string(t.bytes())
		}
	})
	if t.err != nil {
		return damaged("its footer cannot be read: %w", t.err)
	}
	if len(nodes) == 0 {
		return damaged("it has no schema")
	}
	f.Root = nodes[0]
	rest, err := f.link(f.Root, nodes[1:], 0)
	if len(rest) > 0 {
		return damaged("its schema has stray columns")
	}
	return err
}

func (f *File) checkCounts() error {
	left := f.Rows
	for i, g := range f.Groups {
		if g.Rows < 0 || g.Rows > left {
			return damaged("its row groups hold more than the %d rows in its footer", f.Rows)
		}
		if len(g.Chunks) != f.leaves {
			return damaged("row group %d has %d of %d columns", i, len(g.Chunks), f.leaves)
		}
		left -= g.Rows
	}
	if left != 0 {
		return damaged("its row groups hold %d of the %d rows in its footer", f.Rows-left, f.Rows)
	}
	return nil
}

// checkChunk is left until a chunk is read, so that unused columns do no harm.
func (f *File) checkChunk(c Chunk, leaf *Node, rows int64) error {
	switch {
	case c.encrypted:
		return errEncrypted
	case c.external:
		return errors.New("its data lies in other files; name those instead")
	case c.physical != leaf.Physical:
		return damaged("the schema and a row group disagree on the type")
	case c.start < 4 || c.size < 0 || c.size > f.dataEnd-c.start:
		return damaged("the footer places data outside the file")
	case c.Slots < rows || leaf.Rep == 0 && c.Slots != rows:
		return damaged("the footer counts %d values in %d rows", c.Slots, rows)
	}
	return nil
}

func (t *thrift) keyValue() (key, value string) {
	t.fields(func(id int64) {
		switch id {
		case 1:
			key = string(t.bytes())
		case 2:
			value = string(t.bytes())
		}
	})
	return key, value
}

func (t *thrift) rowGroup() (g RowGroup) {
	t.fields(func(id int64) {
		switch id {
		case 1:
			t.list(func() { g.Chunks = append(g.Chunks, t.chunk()) })
		case 3:
			g.Rows = t.int()
		}
	})
	return g
}

func (t *thrift) chunk() (c Chunk) {
	var dictionary int64
	metadata := func(id int64) {
		switch id {
		case 1:
			c.physical = Physical(t.int())
		case 4:
			c.codec = codec(t.int())
		case 5:
			c.Slots = t.int()
		case 6:
			c.Bytes = t.int()
		case 7:
			c.size = t.int()
		case 9:
			c.start = t.int()
		case 11:
			dictionary = t.int()
		}
	}
	t.fields(func(id int64) {
		switch id {
		case 1:
			c.external = len(t.bytes()) > 0
		case 3:
			t.fields(metadata)
		case 8, 9:
			c.encrypted = true
		}
	})
	if dictionary > 0 && dictionary < c.start {
		c.start = dictionary
	}
	return c
}
