package writers

import (
	"fmt"
	"regexp"
	"runtime/debug"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/apache/thrift/lib/go/thrift"
)

const (
	formatVersion = 2
	zstdCodec     = 6
)

// A footer gathers the format's FileMetaData.
type footer struct {
	schema   *schema.Schema
	metadata [][2]string
	groups   []rowGroup
}

type rowGroup struct {
	rows   int
	chunks []chunk
}

// A chunk is one leaf's share of a row group. A dictionary lies between start and dataStart.
type chunk struct {
	start, dataStart       int64
	slots, bytes, rawBytes int64
	pages                  []pageCount
	statistics             statistics
}

type pageCount struct {
	pageType
	count int32
}

func newFooter(file *schema.Schema, columns *arrow.Schema) (*footer, error) {
	serialized, err := serializeSchema(columns)
	f := &footer{schema: file, metadata: [][2]string{{"ARROW:schema", serialized}}}
	if dtypes, ok := columns.Metadata().GetValue(pandasKey); ok {
		f.metadata = append(f.metadata, [2]string{pandasKey, dtypes})
	}
	if types := sparkSchema(file); types != "" {
		f.metadata = append(f.metadata, [2]string{sparkKey, types})
	}
	return f, err
}

var releaseTag = regexp.MustCompile(`^v\d+\.\d+\.\d+$`)

// createdBy has the form that parquet-mr must parse before it trusts the bounds of strings.
// Builds between releases share one name, so that their files can be compared byte for byte.
func createdBy() string {
	version, build := "0.0.0", "devel"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == "jfa-pipe" && releaseTag.MatchString(module.Version) {
				version, build = module.Version[1:], "release"
			}
		}
	}
	return fmt.Sprintf("jfa-pipe version %s (build %s)", version, build)
}

func (f *footer) encode() ([]byte, error) {
	var rows int64
	for _, g := range f.groups {
		rows += int64(g.rows)
	}
	t, nodes := newThriftEncoder(), schema.ToThrift(f.schema.Root())
	encoded := t.message(func() {
		t.i32(1, formatVersion)
		t.list(2, thrift.STRUCT, len(nodes))
		for _, node := range nodes {
			t.check(node.Write(noContext, t.out))
		}
		t.i64(3, rows)
		t.structures(4, len(f.groups), func(i int) { f.groups[i].encode(t, f.schema) })
		t.structures(5, len(f.metadata), func(i int) {
			t.binary(1, []byte(f.metadata[i][0]))
			t.binary(2, []byte(f.metadata[i][1]))
		})
		t.binary(6, []byte(createdBy()))
		// Every column has the order that its type defines; without this the bounds mean nothing.
		t.structures(7, f.schema.NumColumns(), func(int) { t.structure(1, func() {}) })
	})
	return encoded, t.err
}

func (g rowGroup) encode(t *thriftEncoder, file *schema.Schema) {
	var bytes, rawBytes int64
	t.structures(1, len(g.chunks), func(i int) {
		c := g.chunks[i]
		bytes, rawBytes = bytes+c.bytes, rawBytes+c.rawBytes
		t.i64(2, 0) // file_offset: no metadata lies outside the footer
		t.structure(3, func() { c.encode(t, file.Column(i)) })
	})
	t.i64(2, rawBytes)
	t.i64(3, int64(g.rows))
	t.i64(5, g.chunks[0].start)
	t.i64(6, bytes)
}

// encode writes the format's ColumnMetaData.
func (c chunk) encode(t *thriftEncoder, leaf *schema.Column) {
	encodings := []parquet.Encoding{parquet.Encodings.RLE}
	for _, p := range c.pages {
		if !slices.Contains(encodings, p.encoding) {
			encodings = append(encodings, p.encoding)
		}
	}
	t.i32(1, int32(leaf.PhysicalType()))
	t.list(2, thrift.I32, len(encodings))
	for _, encoding := range encodings {
		t.check(t.out.WriteI32(noContext, int32(encoding)))
	}
	path := leaf.ColumnPath()
	t.list(3, thrift.STRING, len(path))
	for _, name := range path {
		t.check(t.out.WriteString(noContext, name))
	}
	t.i32(4, zstdCodec)
	t.i64(5, c.slots)
	t.i64(6, c.rawBytes)
	t.i64(7, c.bytes)
	t.i64(9, c.dataStart)
	if c.dataStart > c.start {
		t.i64(11, c.start)
	}
	t.structure(12, func() { c.statistics.encode(t) })
	// From these counts a reader knows whether the dictionary holds every value, and may filter by it.
	t.structures(13, len(c.pages), func(i int) {
		t.i32(1, c.pages[i].kind)
		t.i32(2, int32(c.pages[i].encoding))
		t.i32(3, c.pages[i].count)
	})
}

func (s statistics) encode(t *thriftEncoder) {
	t.i64(3, s.nulls)
	if s.bounded {
		t.binary(5, s.high)
		t.binary(6, s.low)
		t.boolean(7, true) // both are exact
		t.boolean(8, true)
	}
	if s.order.countNaNs != nil {
		t.i64(9, s.nans)
	}
}
