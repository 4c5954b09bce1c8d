package pq

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

type codec int

const (
	codecNone codec = iota
	codecSnappy
	codecGzip
	codecLZO
	codecBrotli
	codecHadoopLZ4
	codecZstd
	codecLZ4
)

// bestRatio is the most that a codec can expand a byte. Brotli has no useful bound.
var bestRatio = map[codec]int{
	codecNone: 1, codecSnappy: 32, codecGzip: 1032, codecBrotli: maxPageBytes,
	codecHadoopLZ4: 256, codecZstd: 1 << 15, codecLZ4: 256,
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

var errPageSize = errors.New("its size is not the one in its header")

// decompress expands src to exactly size bytes, in buffer if that has room.
func (c codec) decompress(buffer, src []byte, size int) ([]byte, error) {
	ratio, known := bestRatio[c]
	switch {
	case c == codecLZO:
		return nil, errors.New("LZO compression is not supported; rewrite the file with zstd or snappy")
	case !known:
		return nil, fmt.Errorf("compression codec %d is unknown; rewrite the file with zstd or snappy", c)
	case size == 0:
		return buffer[:0], nil
	case size > len(src)*ratio:
		return nil, damaged("a page of %d bytes claims to hold %d", len(src), size)
	}
	const slack = 64 // lets zstd copy in whole words
	dst := resize(buffer, size+slack)[:size]
	n, err := c.expand(dst, src)
	if err == nil && n != size {
		err = errPageSize
	}
	if err != nil {
		return nil, damaged("a page cannot be decompressed: %v", err)
	}
	return dst, nil
}

func (c codec) expand(dst, src []byte) (int, error) {
	switch c {
	case codecSnappy:
		if n, err := s2.DecodedLen(src); err != nil || n != len(dst) {
			return n, err
		}
		out, err := s2.Decode(dst, src)
		return len(out), err
	case codecGzip:
		r, err := gzip.NewReader(bytes.NewReader(src))
		if err != nil {
			return 0, err
		}
		return drain(dst, r)
	case codecBrotli:
		return drain(dst, brotli.NewReader(bytes.NewReader(src)))
	case codecZstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return 0, err
		}
		out, err := decoder.DecodeAll(src, dst[:0])
		if len(out) == len(dst) && &out[0] != &dst[0] {
			copy(dst, out)
		}
		return len(out), err
	case codecHadoopLZ4:
		// Writers have used this number for Hadoop's framing and for bare blocks.
		if expandHadoop(dst, src) {
			return len(dst), nil
		}
		return lz4.UncompressBlock(src, dst)
	case codecLZ4:
		return lz4.UncompressBlock(src, dst)
	}
	copy(dst, src)
	return len(src), nil
}

// drain fills dst and reads on to the end, where checksums are verified.
func drain(dst []byte, r io.Reader) (int, error) {
	n, err := io.ReadFull(r, dst)
	if err != nil {
		return n, err
	}
	extra, err := io.Copy(io.Discard, io.LimitReader(r, 1))
	return n + int(extra), err
}

// expandHadoop reads frames of a big-endian expanded size followed by LZ4
// blocks, each behind its own big-endian size.
func expandHadoop(dst, src []byte) bool {
	size := func(limit int) (int, bool) {
		if len(src) < 4 {
			return 0, false
		}
		n := int(binary.BigEndian.Uint32(src))
		src = src[4:]
		return n, n <= limit
	}
	for len(src) > 0 {
		frame, ok := size(len(dst))
		if !ok {
			return false
		}
		for frame > 0 {
			block, ok := size(len(src) - 4)
			if !ok {
				return false
			}
			n, err := lz4.UncompressBlock(src[:block], dst[:frame])
			if err != nil {
				return false
			}
			src, dst, frame = src[block:], dst[n:], frame-n
		}
	}
	return len(dst) == 0
}
