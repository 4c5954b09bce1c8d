package writers

import (
	"bytes"
	"context"
	"errors"

	"github.com/apache/thrift/lib/go/thrift"
)

// thriftEncoder writes Parquet's headers and footer, whose fields go by their
// numbers in parquet.thrift. Arrow keeps its generated structs internal, and
// its builders have no place for a checksum or a count of NaNs.
type thriftEncoder struct {
	buffer *thrift.TMemoryBuffer
	out    *thrift.TCompactProtocol
	err    error // writing to memory cannot fail, but a generated struct may refuse its own values
}

var noContext = context.Background()

func newThriftEncoder() *thriftEncoder {
	buffer := thrift.NewTMemoryBuffer()
	return &thriftEncoder{buffer: buffer, out: thrift.NewTCompactProtocolConf(buffer, nil)}
}

func (t *thriftEncoder) check(err error) { t.err = errors.Join(t.err, err) }

// message returns the bytes of one outermost struct.
func (t *thriftEncoder) message(fields func()) []byte {
	t.buffer.Reset()
	t.item(fields)
	return bytes.Clone(t.buffer.Bytes())
}

// item writes a struct that is no field, such as one in a list.
func (t *thriftEncoder) item(fields func()) {
	t.check(t.out.WriteStructBegin(noContext, ""))
	fields()
	t.check(t.out.WriteFieldStop(noContext))
	t.check(t.out.WriteStructEnd(noContext))
}

func (t *thriftEncoder) field(id int16, kind thrift.TType) {
	t.check(t.out.WriteFieldBegin(noContext, "", kind, id))
}

func (t *thriftEncoder) structure(id int16, fields func()) {
	t.field(id, thrift.STRUCT)
	t.item(fields)
}

func (t *thriftEncoder) boolean(id int16, value bool) {
	t.field(id, thrift.BOOL)
	t.check(t.out.WriteBool(noContext, value))
}

func (t *thriftEncoder) i32(id int16, value int32) {
	t.field(id, thrift.I32)
	t.check(t.out.WriteI32(noContext, value))
}

func (t *thriftEncoder) i64(id int16, value int64) {
	t.field(id, thrift.I64)
	t.check(t.out.WriteI64(noContext, value))
}

func (t *thriftEncoder) binary(id int16, value []byte) {
	t.field(id, thrift.STRING)
	t.check(t.out.WriteBinary(noContext, value))
}

// list starts a list, whose n items must follow.
func (t *thriftEncoder) list(id int16, kind thrift.TType, n int) {
	t.field(id, thrift.LIST)
	t.check(t.out.WriteListBegin(noContext, kind, n))
}

func (t *thriftEncoder) structures(id int16, n int, fields func(i int)) {
	t.list(id, thrift.STRUCT, n)
	for i := range n {
		t.item(func() { fields(i) })
	}
}
