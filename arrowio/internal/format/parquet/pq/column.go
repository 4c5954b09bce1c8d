package pq

import (
	"bytes"
	"errors"
)

// window is how many slots are decoded at a time, so that the size of a page
// sets no allocation but that of its own bytes.
const window = 1 << 14

// Rows is one leaf's share of some whole rows. It has a slot for each value,
// null and empty list.
type Rows struct {
	Slots int
	// Rep and Def hold each slot's levels; they are empty where the leaf's are 0.
	Rep, Def []byte
	// Values holds the non-null values, unless Dictionary is set: then value i
	// is the dictionary's value Codes[i]. A dictionary is never modified.
	Values     Values
	Dictionary *Values
	Codes      []uint32
}

// Column reads one leaf, row group after row group.
type Column struct {
	// KeepCodes lets Read return dictionary codes in place of byte arrays.
	KeepCodes bool

	file  *File
	leaf  *Node
	pages pageReader
	out   Rows
	// rowsLeft and unpaged count the chunk's unread rows, and its slots in unread pages.
	rowsLeft, unpaged int64
	dictionary        *Values

	page page
	// pageLeft counts the page's unread slots; ahead holds the decoded
	// repetition levels of the first of them.
	pageLeft           int64
	ahead, aheadBuffer []byte
	// decode is nil on a page of dictionary codes.
	decode decoder
	codes  hybrid
}

// Column returns a reader for a leaf of f.
func (f *File) Column(leaf *Node) *Column { return &Column{file: f, leaf: leaf} }

// Start moves to the beginning of a row group that has rows.
func (c *Column) Start(g RowGroup) error {
	chunk := g.Chunks[c.leaf.Leaf]
	if err := c.file.checkChunk(chunk, c.leaf, g.Rows); err != nil {
		return err
	}
	c.pages.source, c.pages.codec = c.file.source, chunk.codec
	c.pages.offset, c.pages.end = chunk.start, chunk.start+chunk.size
	c.rowsLeft, c.unpaged, c.pageLeft, c.ahead, c.dictionary = g.Rows, chunk.Slots, 0, nil, nil
	return nil
}

// Detach leaves the last result to the caller; otherwise Read overwrites it.
func (c *Column) Detach() { c.out = Rows{} }

// Read decodes the next rows of the row group.
func (c *Column) Read(rows int) (*Rows, error) {
	if int64(rows) > c.rowsLeft {
		return nil, errors.New("read beyond the end of a row group")
	}
	c.rowsLeft -= int64(rows)
	out := &c.out
	out.Slots, out.Rep, out.Def, out.Dictionary, out.Codes = 0, out.Rep[:0], out.Def[:0], nil, out.Codes[:0]
	out.Values.reset()

	// A list may go on in the next page, so only a new row or the chunk's end closes it.
	for (rows > 0 || c.leaf.Rep > 0) && c.pageLeft+c.unpaged > 0 {
		if c.pageLeft == 0 {
			if err := c.nextPage(); err != nil {
				return nil, err
			}
			continue
		}
		slots, started, err := c.span(rows)
		if err == nil && slots > 0 {
			err = c.readSlots(slots)
		}
		if err != nil {
			return nil, err
		}
		if slots == 0 {
			break
		}
		rows -= started
	}
	switch {
	case rows > 0:
		return nil, damaged("the pages hold fewer rows than the footer counts")
	case c.rowsLeft == 0 && c.pageLeft+c.unpaged > 0:
		return nil, damaged("the pages hold more rows than the footer counts")
	case len(out.Rep) > 0 && out.Rep[0] != 0:
		return nil, damaged("a row group starts in the middle of a row")
	}
	return out, nil
}

// span returns how many of the page's next slots can be read without starting
// more than the given number of rows, and how many rows they do start.
func (c *Column) span(rows int) (slots, started int, err error) {
	if c.leaf.Rep == 0 {
		slots = int(min(int64(rows), c.pageLeft, window))
		return slots, slots, nil
	}
	if len(c.ahead) == 0 {
		c.aheadBuffer = resize(c.aheadBuffer, int(min(c.pageLeft, window)))
		c.ahead = c.aheadBuffer
		if err := readLevels(&c.page.rep, c.ahead, c.leaf.Rep); err != nil {
			return 0, 0, err
		}
	}
	if started = bytes.Count(c.ahead, []byte{0}); started <= rows {
		return len(c.ahead), started, nil
	}
	for range rows + 1 {
		slots += bytes.IndexByte(c.ahead[slots:], 0) + 1
	}
	return slots - 1, rows, nil
}

func readLevels(h *hybrid, dst []byte, highest byte) error {
	if err := readRuns(h, dst); err != nil {
		return err
	}
	for level := int(highest) + 1; level < 1<<h.width; level++ {
		if bytes.IndexByte(dst, byte(level)) >= 0 {
			return damaged("a value nests deeper than the schema allows")
		}
	}
	return nil
}

func (c *Column) readSlots(slots int) error {
	out := &c.out
	if out.Slots += slots; out.Slots > maxReadValues {
		return errTooLarge
	}
	c.pageLeft -= int64(slots)
	if c.leaf.Rep > 0 {
		copy(extend(&out.Rep, slots), c.ahead)
		c.ahead = c.ahead[slots:]
	}
	present := slots
	if c.leaf.Def > 0 {
		def := extend(&out.Def, slots)
		if err := readLevels(&c.page.def, def, c.leaf.Def); err != nil {
			return err
		}
		present = bytes.Count(def, []byte{c.leaf.Def})
	}
	switch {
	case present == 0:
		return nil
	case c.decode == nil:
		return c.readCodes(present)
	}
	// Writers fall back from a dictionary to plain pages when it grows too large.
	if err := c.resolveCodes(); err != nil {
		return err
	}
	return c.decode(&out.Values, present)
}

func (c *Column) readCodes(n int) error {
	if c.dictionary == nil {
		return damaged("a page refers to a dictionary that is missing")
	}
	codes := extend(&c.out.Codes, n)
	if err := readRuns(&c.codes, codes); err != nil {
		return err
	}
	size := uint32(c.dictionary.Len)
	for _, code := range codes {
		if code >= size {
			return damaged("a page refers to value %d of a dictionary of %d", code, size)
		}
	}
	c.out.Dictionary = c.dictionary
	if c.KeepCodes && c.leaf.Physical == ByteArray && c.out.Values.Len == 0 {
		return nil
	}
	return c.resolveCodes()
}

func (c *Column) resolveCodes() error {
	out := &c.out
	if out.Dictionary == nil {
		return nil
	}
	err := out.Values.lookUp(out.Dictionary, out.Codes, c.leaf.Width)
	out.Dictionary, out.Codes = nil, out.Codes[:0]
	return err
}

func (c *Column) nextPage() (err error) {
	if c.page, err = c.pages.next(c.leaf); err != nil {
		return err
	}
	p := &c.page
	switch {
	case p.kind == dictionaryPage:
		return c.readDictionary()
	case p.kind != dataPage && p.kind != dataPageV2:
		return nil
	case p.slots > c.unpaged:
		return damaged("the pages hold more values than the footer counts")
	}
	c.pageLeft, c.unpaged, c.decode = p.slots, c.unpaged-p.slots, nil
	switch {
	case len(p.values) == 0: // fine if all slots are null
		c.decode = func(*Values, int) error { return errShortPage }
	case p.encoding == encodingPlain && hasSurplus(c.leaf, p.values, p.slots):
		err = damaged("a page holds more values than its header counts")
	case p.encoding != encodingDictionary && p.encoding != encodingPlainDictionary:
		c.decode, err = newDecoder(c.leaf, p.encoding, p.values, p.slots)
	case p.values[0] > 32:
		err = damaged("dictionary codes claim %d bits", p.values[0])
	default:
		c.codes = hybrid{width: uint(p.values[0]), data: p.values[1:]}
	}
	return err
}

// hasSurplus allows for the zeros with which fastparquet pads its pages.
func hasSurplus(leaf *Node, plain []byte, slots int64) bool {
	width := int64(leaf.Width)
	return width > 0 && slots <= int64(len(plain))/width && len(bytes.TrimLeft(plain[slots*width:], "\x00")) > 0
}

func (c *Column) readDictionary() error {
	p := &c.page
	switch {
	case c.dictionary != nil:
		return damaged("a column has two dictionaries")
	case p.encoding != encodingPlain && p.encoding != encodingPlainDictionary:
		return damaged("a dictionary has encoding %d", p.encoding)
	case p.slots > 8*int64(len(p.values)):
		return errShortPage
	}
	decode, err := newDecoder(c.leaf, encodingPlain, p.values, p.slots)
	if err != nil {
		return err
	}
	c.pages.body = nil // The pages of codes are far smaller.
	c.dictionary = &Values{Data: make([]byte, 0, len(p.values)), Offsets: []int32{0}}
	return decode(c.dictionary, int(p.slots))
}
