package parquet

import (
	"bufio"
	"bytes"
	"encoding/base64"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format/arrowipc"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
)

// restoredField takes from the writer's Arrow schema what Parquet's types cannot say.
func (s *shape) restoredField(written *arrow.Schema) arrow.Field {
	if written == nil || len(written.FieldIndices(s.name)) != 1 {
		return s.field()
	}
	was := written.Field(written.FieldIndices(s.name)[0])
	s.restoreTimes(was.Type)
	f := s.field()
	switch kind := was.Type.(type) {
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		if columnar.IsText(f.Type) && columnar.IsUTF8(f.Type) == columnar.IsUTF8(kind) {
			f.Type = kind
		}
	case *arrow.DictionaryType:
		if columnar.IsText(f.Type) {
			f.Type = &arrow.DictionaryType{IndexType: kind.IndexType, ValueType: f.Type, Ordered: kind.Ordered}
		}
	}
	// Readers refuse an extension type on any storage but its own.
	if arrow.TypeEqual(f.Type, was.Type) || f.Type.ID() == arrow.DICTIONARY && columnar.MarkOf(was, ipc.ExtensionTypeKeyName) == "" {
		f = columnar.WithMeaningOf(f, was)
	}
	return f
}

// restoreTimes gives the leaves their time zones, and tells durations from integers.
func (s *shape) restoreTimes(was arrow.DataType) {
	switch was := was.(type) {
	case *arrow.TimestampType:
		if stamp, ok := s.kind.(*arrow.TimestampType); ok && was.TimeZone != "" {
			s.kind = &arrow.TimestampType{Unit: stamp.Unit, TimeZone: was.TimeZone}
		}
	case *arrow.DurationType:
		if s.leaf != nil && s.kind.ID() == arrow.INT64 {
			s.kind = was
		}
	case arrow.NestedType:
		if was.NumFields() == len(s.children) {
			for i, field := range was.Fields() {
				s.children[i].restoreTimes(field.Type)
			}
		}
	}
}

// writtenSchema returns nil if the footer holds no usable Arrow schema.
func writtenSchema(file *pq.File) *arrow.Schema {
	message, err := base64.StdEncoding.DecodeString(file.Metadata["ARROW:schema"])
	if err != nil || len(message) == 0 {
		return nil
	}
	t, err := arrowipc.OpenStream(bufio.NewReader(bytes.NewReader(message)), false)
	if err != nil {
		return nil
	}
	return t.Schema()
}
