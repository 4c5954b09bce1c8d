package writers

import (
	"hash/crc32"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/klauspost/compress/zstd"
)

// The kinds of page, numbered as in the format.
const (
	dataPage       = 0
	dictionaryPage = 2
)

// A page is ready for the file.
type page struct {
	pageType
	header, body    []byte
	count, rawBytes int
}

type pageType struct {
	kind     int32
	encoding parquet.Encoding
}

type pageCompressor struct {
	encoder         *zstd.Encoder
	headers         *thriftEncoder
	raw, compressed []byte
}

var pageCompressors = sync.Pool{New: func() any {
	// Each frame has a checksum too, as most readers pass over that of the page.
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(true), zstd.WithZeroFrames(true),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(pageBytes), zstd.WithLowerEncoderMem(true))
	if err != nil {
		panic(err) // the options are constants
	}
	return &pageCompressor{encoder: encoder, headers: newThriftEncoder()}
}}

// seal compresses c.raw, and gives it the format's PageHeader.
func (c *pageCompressor) seal(as pageType, count int) page {
	c.compressed = c.encoder.EncodeAll(c.raw, c.compressed[:0])
	t := c.headers
	header := t.message(func() {
		t.i32(1, as.kind)
		t.i32(2, int32(len(c.raw)))
		t.i32(3, int32(len(c.compressed)))
		t.i32(4, int32(crc32.ChecksumIEEE(c.compressed)))
		if as.kind == dictionaryPage {
			t.structure(7, func() {
				t.i32(1, int32(count))
				t.i32(2, int32(as.encoding))
			})
			return
		}
		t.structure(5, func() {
			t.i32(1, int32(count))
			t.i32(2, int32(as.encoding))
			t.i32(3, int32(parquet.Encodings.RLE))
			t.i32(4, int32(parquet.Encodings.RLE))
		})
	})
	return page{pageType: as, header: header, body: slices.Clone(c.compressed), count: count, rawBytes: len(c.raw)}
}

// size is what the leaf adds to the row group, plainly encoded.
func (l *leafWriter) size() int { return l.bytes + len(l.values) }

func (l *leafWriter) endPage() {
	if l.count == 0 {
		return
	}
	l.statistics.add(l.values, l.count-l.present)
	c := pageCompressors.Get().(*pageCompressor)
	defer pageCompressors.Put(c)
	c.raw = l.definitions.appendLevels(l.repetitions.appendLevels(c.raw[:0]))
	plain := l.values
	if l.descriptor.PhysicalType() == parquet.Types.Boolean {
		plain = packBooleans(plain)
	}
	l.bytes += len(c.raw) + len(plain)
	if l.dictionary != nil {
		l.held = append(l.held, heldPage{levels: slices.Clone(c.raw), plain: slices.Clone(plain), count: l.count})
	} else {
		c.raw = append(c.raw, plain...)
		l.pages = append(l.pages, c.seal(pageType{dataPage, parquet.Encodings.Plain}, l.count))
	}
	l.values, l.count, l.present = l.values[:0], 0, 0
}

// endChunk ends the last page, and seals those that were held.
func (l *leafWriter) endChunk() {
	l.endPage()
	d := l.dictionary
	if d == nil {
		return
	}
	c := pageCompressors.Get().(*pageCompressor)
	defer pageCompressors.Put(c)
	coded, encoding := d.encode(l.held), parquet.Encodings.Plain
	if coded {
		c.raw = d.appendEntries(c.raw[:0])
		l.pages, encoding = append(l.pages, c.seal(pageType{dictionaryPage, encoding}, d.entries.Len())), parquet.Encodings.RLEDict
	}
	for _, p := range l.held {
		if c.raw = append(c.raw[:0], p.levels...); coded {
			c.raw = d.appendCodes(c.raw, p.codes)
		} else {
			c.raw = append(c.raw, p.plain...)
		}
		l.pages = append(l.pages, c.seal(pageType{dataPage, encoding}, p.count))
	}
	if l.held, l.dictionary = nil, nil; coded {
		l.dictionary = &outputDictionary{settled: true, categorical: d.categorical, ordered: d.ordered}
	}
}

// moveChunk moves the leaf's pages to the file, and returns what the footer says of them.
func (l *leafWriter) moveChunk(sink *outputSink) chunk {
	c := chunk{start: sink.written, dataStart: sink.written, statistics: l.statistics.take()}
	for _, p := range l.pages {
		sink.put(p.header, p.body)
		c.rawBytes += int64(len(p.header) + p.rawBytes)
		if p.kind == dictionaryPage {
			c.dataStart = sink.written
		} else {
			c.slots += int64(p.count)
		}
		at := slices.IndexFunc(c.pages, func(counted pageCount) bool { return counted.pageType == p.pageType })
		if at < 0 {
			at, c.pages = len(c.pages), append(c.pages, pageCount{pageType: p.pageType})
		}
		c.pages[at].count++
	}
	c.bytes = sink.written - c.start
	l.pages, l.bytes = nil, 0
	return c
}
