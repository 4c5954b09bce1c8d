package arrowipc

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/problem"
)

const (
	FileMagic        = "ARROW1"
	StreamMagic      = "\xff\xff\xff\xff"
	maxMetadataBytes = 256 << 20
	maxBodyBytes     = 16 << 30
)

// messages feeds the library's IPC reader. The library's own framing takes a
// cut stream for a whole one, and allocates whatever a length field says.
type messages struct {
	// read returns the next message's metadata, having filled body, or io.EOF.
	read     func() ([]byte, error)
	body     []byte
	decimals narrowDecimals
	// err is what stopped the reading.
	err error
}

func (m *messages) Retain()  {}
func (m *messages) Release() {}

// Message reuses the body's memory, which is safe as the library copies each buffer out.
func (m *messages) Message() (*ipc.Message, error) {
	metadata, err := m.read()
	if m.err = err; err != nil {
		return nil, err
	}
	return ipc.NewMessage(memory.NewBufferBytes(metadata), memory.NewBufferBytes(m.body)), nil
}

// Allocate refuses a buffer that the current body cannot hold at any compression.
func (m *messages) Allocate(size int) []byte {
	const bestRatio = 1 << 15
	if size < 0 || size > min(maxBodyBytes, bestRatio*(len(m.body)+64)) {
		panic(fmt.Errorf("a buffer claims %d bytes", size))
	}
	return make([]byte, size)
}

func (m *messages) Reallocate(size int, b []byte) []byte {
	grown := m.Allocate(size)
	copy(grown, b)
	return grown
}

func (m *messages) Free([]byte) {}

// readFrom reads one framed message. It returns io.EOF for the end-of-stream marker only.
func (m *messages) readFrom(in io.Reader) (metadata []byte, err error) {
	var frame [8]byte
	if _, err := io.ReadFull(in, frame[:]); errors.Is(err, io.EOF) {
		return nil, errors.New("the Arrow stream has no end marker: it is truncated, or its writer was not closed")
	} else if err != nil {
		return nil, problem.Truncated(err)
	}
	length := int64(binary.LittleEndian.Uint32(frame[4:]))
	switch {
	case string(frame[:4]) != StreamMagic || length > maxMetadataBytes:
		return nil, errors.New("the Arrow data is damaged: a message has no valid frame")
	case length == 0:
		return nil, io.EOF
	}
	if metadata, err = readArrived(in, nil, length); err != nil {
		return nil, err
	}
	if length, err = verifyMessage(metadata, &m.decimals); err != nil {
		return nil, err
	}
	if length < 0 || length > maxBodyBytes {
		return nil, fmt.Errorf("an Arrow batch of %d bytes is over the limit of %d; it is damaged, or needs splitting", length, maxBodyBytes)
	}
	m.body, err = readArrived(in, m.body[:0], length)
	return metadata, err
}

// readArrived reads n bytes, growing dst only in step with what has arrived.
func readArrived(in io.Reader, dst []byte, n int64) ([]byte, error) {
	for int64(len(dst)) < n {
		have := len(dst)
		step := int(min(n-int64(have), int64(max(cap(dst)-have, 3*have, 1<<20))))
		dst = slices.Grow(dst, step)[:have+step]
		if _, err := io.ReadFull(in, dst[have:]); err != nil {
			return nil, problem.Truncated(err)
		}
	}
	return dst, nil
}

func streamMessages(in *bufio.Reader) *messages {
	m := &messages{}
	m.read = func() ([]byte, error) { return m.readFrom(in) }
	return m
}

// fileMessages replays an IPC file as a stream: the footer's schema, then the
// dictionaries and batches that it lists.
func fileMessages(file *io.SectionReader) (*messages, error) {
	const tailBytes = int64(4 + len(FileMagic))
	tail, err := readArrived(io.NewSectionReader(file, max(0, file.Size()-tailBytes), tailBytes), nil, tailBytes)
	if err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	if string(tail[4:]) != FileMagic || length > min(maxMetadataBytes, file.Size()-tailBytes) {
		return nil, errors.New("the Arrow footer is missing: the file is truncated, or still being written")
	}
	footerStart := file.Size() - tailBytes - length
	footer, err := readArrived(io.NewSectionReader(file, footerStart, length), nil, length)
	if err != nil {
		return nil, err
	}
	schema, offsets, err := parseFooter(footer)
	if err != nil {
		return nil, err
	}
	m, reached := &messages{}, schemaEnd(file, footerStart)
	m.read = func() (metadata []byte, err error) {
		if schema != nil {
			metadata, schema = schema, nil
			_, err = verifyMessage(metadata, &m.decimals)
			return metadata, err
		}
		// Only the end marker and padding may lie between the last batch and the footer.
		const slack = 72
		switch {
		case len(offsets) == 0 && footerStart-reached <= slack:
			return nil, io.EOF
		case len(offsets) == 0 || offsets[0] < 0 || offsets[0] > footerStart:
			return nil, errArrowMetadata
		}
		metadata, err = m.readFrom(io.NewSectionReader(file, offsets[0], file.Size()-offsets[0]))
		reached, offsets = max(reached, offsets[0]+8+int64(len(metadata)+len(m.body))), offsets[1:]
		if errors.Is(err, io.EOF) {
			err = errArrowMetadata
		}
		return metadata, err
	}
	return m, nil
}

// schemaEnd returns where the copy of the schema at the start of a file ends.
// Where that has no frame, the footer's size stands in for its own.
func schemaEnd(file *io.SectionReader, footerStart int64) int64 {
	var head [80]byte
	n, _ := file.ReadAt(head[:], 0) // a failure shows again at the first batch
	if at := bytes.Index(head[:n], []byte(StreamMagic)); at >= 0 && at%8 == 0 && at+8 <= n {
		return int64(at) + 8 + int64(binary.LittleEndian.Uint32(head[at+4:]))
	}
	return file.Size() - footerStart + 64
}
