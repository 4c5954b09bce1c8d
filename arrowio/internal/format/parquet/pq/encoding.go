package pq

import (
	"encoding/binary"
	"fmt"
)

type encoding int

const (
	encodingPlain           encoding = 0
	encodingPlainDictionary encoding = 2
	encodingRLE             encoding = 3
	encodingDelta           encoding = 5
	encodingDeltaLength     encoding = 6
	encodingDeltaBytes      encoding = 7
	encodingDictionary      encoding = 8
	encodingStreamSplit     encoding = 9
)

// A decoder appends the next n values of its page to dst.
type decoder func(dst *Values, n int) error

// newDecoder serves every encoding but the dictionary's.
func newDecoder(leaf *Node, as encoding, data []byte, slots int64) (decoder, error) {
	integer := leaf.Physical == Int32 || leaf.Physical == Int64
	switch {
	case as == encodingPlain && leaf.Physical == Boolean:
		return booleans(hybrid{width: 1, packed: data, left: 8 * len(data)}), nil
	case as == encodingPlain && leaf.Physical == ByteArray:
		return plainByteArrays(data), nil
	case as == encodingPlain:
		return plainFixed(data, leaf.Width), nil
	case as == encodingRLE && leaf.Physical == Boolean:
		runs, _, err := cutSized(data)
		return booleans(hybrid{width: 1, data: runs}), err
	case as == encodingDelta && integer:
		return deltaIntegers(data, slots, leaf.Width)
	case (as == encodingDeltaLength || as == encodingDeltaBytes) && leaf.Physical >= ByteArray:
		return deltaByteArrays(data, slots, leaf.Width, as == encodingDeltaBytes)
	case as == encodingStreamSplit && leaf.Physical != Boolean && leaf.Width > 0:
		return streamSplit(data, leaf.Width)
	}
	return nil, fmt.Errorf("encoding %d is not supported for this type; the file is damaged, or needs rewriting with plain encoding", as)
}

func booleans(runs hybrid) decoder {
	return func(dst *Values, n int) error {
		out, err := dst.extend(n, 1)
		if err != nil {
			return err
		}
		return readRuns(&runs, out)
	}
}

func plainFixed(data []byte, width int) decoder {
	return func(dst *Values, n int) error {
		if n > len(data)/width {
			return errShortPage
		}
		out, err := dst.extend(n, width)
		data = data[copy(out, data):]
		return err
	}
}

func plainByteArrays(data []byte) decoder {
	return func(dst *Values, n int) (err error) {
		for ; n > 0 && err == nil; n-- {
			var value []byte
			if value, data, err = cutSized(data); err == nil {
				err = dst.add(value, 0)
			}
		}
		return err
	}
}

// streamSplit reads a page that holds all first bytes, then all second bytes, and so on.
func streamSplit(data []byte, width int) (decoder, error) {
	if len(data)%width != 0 {
		return nil, damaged("a byte-stream-split page ends inside a value")
	}
	total, done := len(data)/width, 0
	return func(dst *Values, n int) error {
		if n > total-done {
			return errShortPage
		}
		out, err := dst.extend(n, width)
		if err != nil {
			return err
		}
		for stream := range width {
			for i, b := range data[stream*total+done:][:n] {
				out[i*width+stream] = b
			}
		}
		done += n
		return nil
	}, nil
}

func deltaIntegers(data []byte, slots int64, width int) (decoder, error) {
	integers, err := newDelta(data, slots)
	var wide []uint64
	return func(dst *Values, n int) error {
		out, err := dst.extend(n, width)
		if err != nil {
			return err
		}
		if width == 8 {
			return integers.read(words[uint64](out))
		}
		wide = resize(wide, n)
		err = integers.read(wide)
		for i, v := range wide {
			binary.LittleEndian.PutUint32(out[4*i:], uint32(v))
		}
		return err
	}, err
}

// deltaByteArrays reads delta-encoded lengths followed by the bytes. When
// prefixed, the length that each value shares with the one before comes first.
func deltaByteArrays(data []byte, slots int64, width int, prefixed bool) (_ decoder, err error) {
	var prefixes, suffixes delta
	if prefixed {
		if prefixes, data, err = cutDelta(data, slots); err != nil {
			return nil, err
		}
	}
	if suffixes, data, err = cutDelta(data, slots); err != nil {
		return nil, err
	}
	var shared, lengths []uint64
	var value []byte
	return func(dst *Values, n int) error {
		shared, lengths = resize(shared, n), resize(lengths, n)
		err := suffixes.read(lengths)
		if prefixed && err == nil {
			err = prefixes.read(shared)
		}
		for i := 0; i < n && err == nil; i++ {
			keep, length := int(uint32(shared[i])), int(uint32(lengths[i]))
			if keep > len(value) || length > len(data) {
				return errShortPage
			}
			value, data = append(value[:keep], data[:length]...), data[length:]
			err = dst.add(value, width)
		}
		return err
	}, nil
}
