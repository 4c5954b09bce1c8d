package pq

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"sync"
)

const (
	dataPage       = 0
	dictionaryPage = 2
	dataPageV2     = 3
)

type pageHeader struct {
	kind           int64
	size, stored   int64
	checksum       uint32
	hasChecksum    bool
	slots          int64
	encoding       encoding
	defAs, repAs   encoding
	defLen, repLen int64
	uncompressed   bool
}

// page is a decompressed page, valid until the next one is read.
type page struct {
	pageHeader
	rep, def hybrid
	values   []byte
}

// pageReader walks the pages of one chunk.
type pageReader struct {
	source      io.ReaderAt
	offset, end int64
	codec       codec
	// levels and body back the current page.
	levels, body []byte
}

// storedPages lends out the buffers for compressed bytes, which wide tables
// would otherwise hold once for each column.
var storedPages = sync.Pool{New: func() any { return new([]byte) }}

func (t *thrift) pageHeader() (h pageHeader) {
	version1 := func(id int64) {
		switch {
		case id == 1:
			h.slots = t.int()
		case id == 2:
			h.encoding = encoding(t.int())
		case id == 3 && h.kind == dataPage:
			h.defAs = encoding(t.int())
		case id == 4:
			h.repAs = encoding(t.int())
		}
	}
	version2 := func(id int64) {
		switch id {
		case 1:
			h.slots = t.int()
		case 4:
			h.encoding = encoding(t.int())
		case 5:
			h.defLen = t.int()
		case 6:
			h.repLen = t.int()
		case 7:
			h.uncompressed = !t.bool()
		}
	}
	t.fields(func(id int64) {
		switch id {
		case 1:
			h.kind = t.int()
		case 2:
			h.size = t.int()
		case 3:
			h.stored = t.int()
		case 4:
			h.checksum, h.hasChecksum = uint32(t.int()), true
		case 5, 7:
			t.fields(version1)
		case 8:
			t.fields(version2)
		}
	})
	return h
}

// header reads a page header, whose length is only known once it has been parsed.
func (r *pageReader) header(scratch *[]byte) (pageHeader, error) {
	for window := int64(256); ; window *= 16 {
		n := min(window, r.end-r.offset)
		*scratch = resize(*scratch, int(n))
		if err := readAt(r.source, *scratch, r.offset); err != nil {
			return pageHeader{}, err
		}
		t := thrift{data: *scratch, wire: wireStruct}
		h := t.pageHeader()
		if t.err == nil {
			r.offset += n - int64(len(t.data))
			return h, h.check(r.end - r.offset)
		}
		if !errors.Is(t.err, errThriftShort) || n < window || window >= maxHeaderBytes {
			return h, damaged("a page header cannot be read: %w", t.err)
		}
	}
}

func (h *pageHeader) check(room int64) error {
	levelRoom := min(h.size, h.stored)
	switch {
	case min(h.size, h.stored, h.slots, h.defLen, h.repLen) < 0 || h.stored > room,
		h.defLen > levelRoom || h.repLen > levelRoom-h.defLen:
		return damaged("a page header has impossible sizes")
	case max(h.size, h.stored) > maxPageBytes:
		return fmt.Errorf("a page of %d bytes is over the limit of %d; the file is damaged, or needs smaller pages",
			max(h.size, h.stored), maxPageBytes)
	}
	return nil
}

// next reads a page of leaf.
func (r *pageReader) next(leaf *Node) (p page, err error) {
	if r.offset >= r.end {
		return p, damaged("the pages hold fewer values than the footer counts")
	}
	scratch := storedPages.Get().(*[]byte)
	defer storedPages.Put(scratch)
	if p.pageHeader, err = r.header(scratch); err != nil {
		return p, err
	}
	*scratch = resize(*scratch, int(p.stored))
	stored := *scratch
	if err := readAt(r.source, stored, r.offset); err != nil {
		return p, err
	}
	r.offset += p.stored
	if p.hasChecksum && crc32.ChecksumIEEE(stored) != p.checksum {
		return p, damaged("a page fails its checksum")
	}

	// Version 2 keeps its levels outside the compressed part.
	levelBytes, pageCodec := p.repLen+p.defLen, r.codec
	if p.uncompressed {
		pageCodec = codecNone
	}
	if r.body, err = pageCodec.decompress(r.body, stored[levelBytes:], int(p.size-levelBytes)); err != nil {
		return p, err
	}
	p.values = r.body
	switch p.kind {
	case dataPageV2:
		r.levels = append(r.levels[:0], stored[:levelBytes]...)
		p.rep = hybrid{data: r.levels[:p.repLen], width: uint(bits.Len8(leaf.Rep))}
		p.def = hybrid{data: r.levels[p.repLen:], width: uint(bits.Len8(leaf.Def))}
	case dataPage:
		if p.rep, err = p.cutLevels(leaf.Rep, p.repAs); err == nil {
			p.def, err = p.cutLevels(leaf.Def, p.defAs)
		}
	}
	return p, err
}

// cutLevels takes one kind of levels off the front of a version 1 page.
func (p *page) cutLevels(highest byte, as encoding) (levels hybrid, err error) {
	if highest == 0 {
		return levels, nil
	}
	if as != encodingRLE {
		return levels, fmt.Errorf("levels in encoding %d are not supported; rewrite the file with a current tool", as)
	}
	levels.width = uint(bits.Len8(highest))
	levels.data, p.values, err = cutSized(p.values)
	return levels, err
}

// cutSized splits off a run of bytes that follows its 4-byte length.
func cutSized(data []byte) (run, rest []byte, err error) {
	if len(data) < 4 {
		return nil, nil, errShortPage
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	if end > len(data) {
		return nil, nil, errShortPage
	}
	return data[4:end], data[end:], nil
}
