package arrowipc

import (
	"encoding/binary"
	"errors"

	flatbuffers "github.com/google/flatbuffers/go"
)

var errArrowMetadata = errors.New("the Arrow data is damaged: its metadata cannot be read")

// Field numbers and tags from Arrow's Message.fbs, Schema.fbs and File.fbs.
const (
	messageKind, messageHeader, messageBodyLength    = 1, 2, 3
	headerSchema, headerDictionary, headerBatch      = 1, 2, 3
	schemaFields, schemaMetadata                     = 1, 2
	fieldChildren, fieldMetadata                     = 5, 6
	dictionaryBatch                                  = 1
	batchBuffers, batchVariadicCounts                = 2, 4
	footerSchema, footerDictionaries, footerBatches  = 1, 2, 3
	blockBytes, bufferBytes, maxArrowDepth, refBytes = 24, 16, 64, 4
)

// A flatTable checks the lengths by which the library allocates and recurses.
// Reading out of bounds panics, which its callers recover.
type flatTable struct{ flatbuffers.Table }

func flatRoot(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

func slotOf(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flatTable) at(reference flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(reference)}}
}

func (t flatTable) child(field int) flatTable {
	offset := t.Offset(slotOf(field))
	if offset == 0 {
		panic(errArrowMetadata)
	}
	return t.at(t.Pos + flatbuffers.UOffsetT(offset))
}

// vector returns the position of each element.
func (t flatTable) vector(field, elementBytes int) (positions []flatbuffers.UOffsetT) {
	offset := flatbuffers.UOffsetT(t.Offset(slotOf(field)))
	if offset == 0 {
		return nil
	}
	start, n := t.Vector(offset), t.VectorLen(offset)
	if int(start)+n*elementBytes > len(t.Bytes) {
		panic(errArrowMetadata)
	}
	for i := range n {
		positions = append(positions, start+flatbuffers.UOffsetT(i*elementBytes))
	}
	return positions
}

// verifyFields walks a schema or a field. References may be shared, so the
// budget keeps a small message from describing a huge tree.
func (t flatTable) verifyFields(children, metadata, depth int, budget *int, decimals *narrowDecimals) {
	below := t.vector(children, refBytes)
	if *budget -= len(below) + len(t.vector(metadata, refBytes)); *budget < 0 || depth > maxArrowDepth {
		panic(errArrowMetadata)
	}
	for _, reference := range below {
		field := t.at(reference)
		*decimals = append(*decimals, field.disguiseDecimal())
		field.verifyFields(fieldChildren, fieldMetadata, depth+1, budget, decimals)
	}
}

func (t flatTable) verifySchema(decimals *narrowDecimals) {
	budget := len(t.Bytes)
	t.verifyFields(schemaFields, schemaMetadata, 0, &budget, decimals)
}

func (t flatTable) verifyBatch() {
	buffers := int64(len(t.vector(batchBuffers, bufferBytes)))
	for _, position := range t.vector(batchVariadicCounts, 8) {
		if n := t.GetInt64(position); n < 0 || n > buffers {
			panic(errArrowMetadata)
		}
	}
}

func recoverMetadata(err *error) {
	if recover() != nil {
		*err = errArrowMetadata
	}
}

// verifyMessage returns the length of the body that follows the message.
func verifyMessage(metadata []byte, decimals *narrowDecimals) (bodyLength int64, err error) {
	defer recoverMetadata(&err)
	message := flatRoot(metadata)
	switch header := message.child(messageHeader); message.GetByteSlot(slotOf(messageKind), 0) {
	case headerSchema:
		header.verifySchema(decimals)
	case headerDictionary:
		header.child(dictionaryBatch).verifyBatch()
	case headerBatch:
		header.verifyBatch()
	default:
		return 0, errArrowMetadata
	}
	return message.GetInt64Slot(slotOf(messageBodyLength), 0), nil
}

// parseFooter returns a file's schema as a message, and where its other messages start.
func parseFooter(data []byte) (schemaMessage []byte, offsets []int64, err error) {
	defer recoverMetadata(&err)
	footer := flatRoot(data)
	schema := footer.child(footerSchema)
	for _, block := range append(footer.vector(footerDictionaries, blockBytes), footer.vector(footerBatches, blockBytes)...) {
		offsets = append(offsets, footer.GetInt64(block))
	}
	// A Message table goes in front of the footer's bytes and points into them.
	const headerAt = 20
	schemaMessage = []byte{
		16, 0, 0, 0, // the root table's position
		10, 0, 12, 0, 8, 0, 10, 0, 4, 0, 0, 0, // its vtable: two sizes, then version, kind and header
		12, 0, 0, 0, 0, 0, 0, 0, 4, 0, headerSchema, 0, 0, 0, 0, 0, // the table: vtable, header, version 5, kind
	}
	binary.LittleEndian.PutUint32(schemaMessage[headerAt:], uint32(len(schemaMessage)-headerAt)+uint32(schema.Pos))
	return append(schemaMessage, data...), offsets, nil
}
