package pq

import "encoding/binary"

// delta decodes DELTA_BINARY_PACKED integers: blocks of differences, each cut
// into miniblocks of one bit width. Sums wrap around, as the format intends.
type delta struct {
	data []byte
	// left counts the values not yet returned; the first is last itself.
	left    int
	last    uint64
	started bool

	miniblocks, perMiniblock int
	smallest                 uint64
	widths                   []byte

	// The current miniblock.
	packed     []byte
	bit, width uint
	pending    int
}

func (d *delta) uvarint() (uint64, error) {
	v, n := binary.Uvarint(d.data)
	if n <= 0 {
		return 0, errShortPage
	}
	d.data = d.data[n:]
	return v, nil
}

func newDelta(data []byte, slots int64) (d delta, err error) {
	d.data = data
	var head [4]uint64
	for i := range head {
		if head[i], err = d.uvarint(); err != nil {
			return d, err
		}
	}
	block, miniblocks, count := head[0], head[1], head[2]
	if block == 0 || block > 1<<24 || miniblocks == 0 || miniblocks > block || block%(8*miniblocks) != 0 || count > uint64(slots) {
		return d, damaged("a delta-encoded page has impossible sizes")
	}
	d.miniblocks, d.perMiniblock = int(miniblocks), int(block/miniblocks)
	d.left, d.last = int(count), uint64(unzigzag(head[3]))
	return d, nil
}

func (d *delta) nextMiniblock() error {
	if len(d.widths) == 0 {
		smallest, err := d.uvarint()
		if err != nil || d.miniblocks > len(d.data) {
			return errShortPage
		}
		d.smallest = uint64(unzigzag(smallest))
		d.widths, d.data = d.data[:d.miniblocks], d.data[d.miniblocks:]
	}
	d.width, d.widths = uint(d.widths[0]), d.widths[1:]
	d.pending = min(d.perMiniblock, d.left)
	if d.width > 64 || d.pending*int(d.width) > 8*len(d.data) {
		return errShortPage
	}
	d.packed, d.bit = d.data, 0
	d.data = d.data[min(d.perMiniblock/8*int(d.width), len(d.data)):]
	return nil
}

func (d *delta) read(dst []uint64) error {
	if len(dst) > d.left {
		return errShortPage
	}
	if !d.started && len(dst) > 0 {
		dst[0], dst, d.started = d.last, dst[1:], true
		d.left--
	}
	for len(dst) > 0 {
		if d.pending == 0 {
			if err := d.nextMiniblock(); err != nil {
				return err
			}
		}
		n := min(d.pending, len(dst))
		unpack(dst[:n], d.packed, d.bit, d.width)
		last := d.last
		for i, step := range dst[:n] {
			last += step + d.smallest
			dst[i] = last
		}
		d.last, d.bit, d.pending, d.left, dst = last, d.bit+uint(n)*d.width, d.pending-n, d.left-n, dst[n:]
	}
	return nil
}

// cutDelta splits off the integers at the front of data without decoding them.
func cutDelta(data []byte, slots int64) (integers delta, rest []byte, err error) {
	if integers, err = newDelta(data, slots); err != nil {
		return integers, nil, err
	}
	scout := integers
	for scout.left--; scout.left > 0; scout.left -= scout.pending {
		if err := scout.nextMiniblock(); err != nil {
			return integers, nil, err
		}
	}
	return integers, scout.data, nil
}
