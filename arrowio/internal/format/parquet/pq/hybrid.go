package pq

import "encoding/binary"

var errShortPage = damaged("a page holds fewer values than its header counts")

// hybrid decodes the mix of repeated and bit-packed runs that holds levels,
// dictionary codes and booleans.
type hybrid struct {
	data  []byte
	width uint
	// left counts what remains of the current run, which is packed from bit
	// onwards or, when packed is nil, repeats value.
	left   int
	packed []byte
	bit    uint
	value  uint32
}

func (h *hybrid) nextRun() error {
	head, n := binary.Uvarint(h.data)
	if n <= 0 || head>>1 == 0 || head>>1 >= 1<<32 {
		return errShortPage
	}
	h.data, h.left, h.packed, h.value = h.data[n:], int(head>>1), nil, 0
	if head&1 == 0 {
		size := int(h.width+7) / 8
		if size > len(h.data) {
			return errShortPage
		}
		for i, b := range h.data[:size] {
			h.value |= uint32(b) << (8 * i)
		}
		if uint64(h.value)>>h.width != 0 {
			return damaged("a repeated value is wider than its page allows")
		}
		h.data = h.data[size:]
		return nil
	}
	if h.width == 0 {
		h.left *= 8
		return nil
	}
	// Writers may leave out the padding of the last group of eight.
	size := min(h.left*int(h.width), len(h.data))
	if size == 0 {
		return errShortPage
	}
	h.left, h.packed, h.bit, h.data = size*8/int(h.width), h.data, 0, h.data[size:]
	return nil
}

// readRuns fills dst from h.
func readRuns[T byte | uint32](h *hybrid, dst []T) error {
	for len(dst) > 0 {
		if h.left == 0 {
			if err := h.nextRun(); err != nil {
				return err
			}
		}
		n := min(h.left, len(dst))
		if h.packed == nil {
			fill(dst[:n], T(h.value))
		} else {
			unpack(dst[:n], h.packed, h.bit, h.width)
			h.bit += uint(n) * h.width
		}
		h.left -= n
		dst = dst[n:]
	}
	return nil
}

func fill[T any](dst []T, value T) {
	const seed = 16
	for i := range dst[:min(seed, len(dst))] {
		dst[i] = value
	}
	for done := seed; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// unpack reads values of width bits, lowest bit first, from the given bit of src.
func unpack[T byte | uint32 | uint64](dst []T, src []byte, bit, width uint) {
	mask := uint64(1)<<width - 1
	// One 8-byte load yields at least 57 bits: four narrow values, or one wide.
	if width <= 14 {
		for ; len(dst) >= 4 && int(bit>>3)+8 <= len(src); dst, bit = dst[4:], bit+4*width {
			word := binary.LittleEndian.Uint64(src[bit>>3:]) >> (bit & 7)
			dst[0] = T(word & mask)
			dst[1] = T(word >> (width & 63) & mask)
			dst[2] = T(word >> (2 * width & 63) & mask)
			dst[3] = T(word >> (3 * width & 63) & mask)
		}
	}
	for i := range dst {
		at := int(bit >> 3)
		if width <= 57 && at+8 <= len(src) {
			dst[i] = T(binary.LittleEndian.Uint64(src[at:]) >> (bit & 7) & mask)
		} else {
			var window [9]byte
			copy(window[:], src[at:])
			word := binary.LittleEndian.Uint64(window[:])>>(bit&7) | uint64(window[8])<<(64-bit&7)
			dst[i] = T(word & mask)
		}
		bit += width
	}
}
