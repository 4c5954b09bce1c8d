package pq

import (
	"encoding/binary"
	"errors"
)

// The wire types of Thrift's compact protocol.
const (
	wireStop = iota
	wireTrue
	wireFalse
	wireByte
	wireI16
	wireI32
	wireI64
	wireDouble
	wireBinary
	wireList
	wireSet
	wireMap
	wireStruct
	wireUUID
)

var (
	errThriftShort = errors.New("it ends early")
	errThriftType  = errors.New("a field has the wrong type")
)

// thrift reads the compact protocol without allocating. After the first error
// every read returns zero, so callers check err once, at the end.
type thrift struct {
	data  []byte
	err   error
	depth int
	// wire is the type of the value that comes next; wireStop once it is read.
	wire byte
}

func (t *thrift) fail(err error) {
	if t.err == nil {
		t.err = err
	}
	t.data = nil
}

func (t *thrift) take(n uint64) []byte {
	if n > uint64(len(t.data)) {
		t.fail(errThriftShort)
		return nil
	}
	head := t.data[:n]
	t.data = t.data[n:]
	return head
}

func (t *thrift) byte() byte {
	if b := t.take(1); b != nil {
		return b[0]
	}
	return 0
}

func (t *thrift) uvarint() uint64 {
	v, n := binary.Uvarint(t.data)
	if n <= 0 {
		t.fail(errThriftShort)
		return 0
	}
	t.data = t.data[n:]
	return v
}

func unzigzag(v uint64) int64 { return int64(v>>1) ^ -int64(v&1) }

// expect claims the next value, whose type must lie between two wire types.
func (t *thrift) expect(first, last byte) byte {
	wire := t.wire
	t.wire = wireStop
	if wire < first || wire > last {
		t.fail(errThriftType)
	}
	return wire
}

func (t *thrift) bool() bool { return t.expect(wireTrue, wireFalse) == wireTrue }

func (t *thrift) int() int64 {
	if t.expect(wireByte, wireI64) == wireByte {
		return int64(int8(t.byte()))
	}
	return unzigzag(t.uvarint())
}

func (t *thrift) bytes() []byte {
	t.expect(wireBinary, wireBinary)
	return t.take(t.uvarint())
}

// fields calls visit for each field of a struct, and skips those it leaves unread.
func (t *thrift) fields(visit func(id int64)) {
	t.expect(wireStruct, wireStruct)
	t.descend()
	for id := int64(0); t.err == nil; {
		head := t.byte()
		if head&15 == wireStop {
			break
		}
		if id += int64(head >> 4); head>>4 == 0 {
			id = unzigzag(t.uvarint())
		}
		t.wire = head & 15
		visit(id)
		t.skip()
	}
	t.depth--
}

// list calls visit for each element, and skips those it leaves unread.
func (t *thrift) list(visit func()) {
	t.expect(wireList, wireSet)
	head := t.byte()
	n := uint64(head >> 4)
	if n == 15 {
		n = t.uvarint()
	}
	t.elements(n, visit, head&15)
}

func (t *thrift) elements(n uint64, visit func(), wires ...byte) {
	t.descend()
	for ; n > 0 && t.err == nil; n-- {
		for _, t.wire = range wires {
			switch t.wire {
			case wireStop:
				t.fail(errThriftType)
			case wireTrue, wireFalse:
				t.wire = wireByte // outside a field header, a boolean takes a byte
			}
			visit()
			t.skip()
		}
	}
	t.depth--
}

func (t *thrift) descend() {
	if t.depth++; t.depth > maxDepth {
		t.fail(errors.New("it nests too deeply"))
	}
}

func (t *thrift) skip() {
	switch t.wire {
	case wireStop, wireTrue, wireFalse:
	case wireByte, wireI16, wireI32, wireI64:
		t.int()
	case wireDouble:
		t.take(8)
	case wireUUID:
		t.take(16)
	case wireBinary:
		t.bytes()
	case wireList, wireSet:
		t.list(func() {})
	case wireMap:
		if n := t.uvarint(); n > 0 {
			wires := t.byte()
			t.elements(n, func() {}, wires>>4, wires&15)
		}
	case wireStruct:
		t.fields(func(int64) {})
	default:
		t.fail(errThriftType)
	}
	t.wire = wireStop
}
