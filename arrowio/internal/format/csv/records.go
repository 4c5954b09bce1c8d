package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"jfa-pipe/arrowio/internal/format/charset"
)

const (
	maxRecordBytes = 1 << 28
	maxColumns     = 1 << 20
)

// A quoting is a way to write a quote within quotes.
type quoting uint8

const (
	doubled quoting = iota
	// backslashed is the way of Spark and of R's write.table.
	backslashed
	// unquoted takes every quote for text.
	unquoted
)

// noSeparator makes each line one field.
const noSeparator = '\n'

type dialect struct {
	// separator is ' ' for any run of spaces.
	separator byte
	quoting   quoting
}

// quotings lists those worth trying. Only where text is free of separators can a writer do without quotes.
func quotings(separator byte) []quoting {
	if separator == '\t' || separator == noSeparator {
		return []quoting{doubled, backslashed, unquoted}
	}
	return []quoting{doubled, backslashed}
}

var (
	errStrayQuote = errors.New(`text follows a closing quote; write a quote within quotes as ""`)
	errOpenQuote  = errors.New("a quote is never closed: the file is truncated, or the quote is a stray one")
	errLongRecord = fmt.Errorf("the row has over %d bytes or %d columns, which is the limit; is a quote left open?", maxRecordBytes, maxColumns)
	// errPartial asks for more input.
	errPartial = errors.New("partial record")
)

type field struct {
	text            []byte
	quoted, escaped bool
}

// records splits text into records. encoding/csv is slower, has no limit on a
// record, and hides which fields were quoted, which tells R's NA from "NA".
type records struct {
	dialect
	in io.Reader
	// rest is the unread part of buffer.
	buffer, rest []byte
	ended        bool
	stops        [256]bool

	// fields point into raw, and last until the next record is read.
	fields []field
	raw    []byte
	// line is where the record starts, counted from 1.
	line, nextLine int64
	// unfinished is set by a record without a line end.
	unfinished bool
	// quotedRows is set once quotes have held both a tab and a line break.
	quotedRows bool
}

func newRecords(in io.Reader, d dialect) *records {
	r := &records{dialect: d, in: in, buffer: make([]byte, 1<<16), nextLine: 1}
	r.stops['\n'], r.stops['\r'], r.stops[d.separator] = true, true, true
	return r
}

// next returns io.EOF after the last record.
func (r *records) next() error {
	for r.line = r.nextLine; ; {
		if len(r.rest) == 0 && r.ended {
			return io.EOF
		}
		err := r.split()
		if err == nil {
			return nil
		}
		if errors.Is(err, errPartial) {
			err = r.fill()
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
	}
}

func (r *records) fill() error {
	if len(r.rest) >= maxRecordBytes {
		return errLongRecord
	}
	if 2*len(r.rest) > len(r.buffer) && len(r.buffer) < maxRecordBytes {
		r.buffer = make([]byte, 2*len(r.buffer))
	}
	n := copy(r.buffer, r.rest)
	for n < len(r.buffer) && !r.ended {
		more, err := r.in.Read(r.buffer[n:])
		if n, r.ended = n+more, err == io.EOF; err != nil && !r.ended {
			return err
		}
	}
	if r.rest = r.buffer[:n]; r.ended {
		r.rest = bytes.TrimRight(r.rest, "\x1a") // the end-of-file mark of DOS
	}
	return nil
}

// split takes one record from rest, or changes nothing of it.
func (r *records) split() (err error) {
	data, at, breaks, escaped := r.rest, 0, 0, false
	for bytes.HasPrefix(data[at:], []byte(charset.Mark)) { // on any line, as cat leaves them
		at += len(charset.Mark)
	}
	for r.fields = r.fields[:0]; ; at++ {
		start := at
		for at < len(data) && data[at] == ' ' {
			at++
		}
		if r.separator == ' ' {
			start = at
		}
		var f field
		if at < len(data) && data[at] == '"' && r.quoting != unquoted {
			if f, at, err = r.quotedField(data, at+1); err != nil {
				return err
			}
			breaks, escaped = breaks+bytes.Count(f.text, []byte("\n")), escaped || f.escaped
			r.quotedRows = r.quotedRows || breaks > 0 && r.separator == '\t' && bytes.IndexByte(f.text, '\t') >= 0
		} else {
			for at < len(data) && !r.stops[data[at]] {
				at++
			}
			f.text = data[start:at]
		}
		if r.separator != ' ' || f.quoted || len(f.text) > 0 || len(r.fields) == 0 {
			r.fields = append(r.fields, f)
		}
		if len(r.fields) > maxColumns {
			return errLongRecord
		}
		if at == len(data) || data[at] == '\n' || data[at] == '\r' {
			break
		}
	}
	if len(data)-at < len("\r\r\n") && !r.ended {
		return errPartial
	}
	r.unfinished = at == len(data)
	at += lineEnd(data[at:])
	r.raw, r.rest, r.nextLine = data[:at], data[at:], r.line+1+int64(breaks)
	for i := 0; escaped && i < len(r.fields); i++ {
		r.unescape(&r.fields[i])
	}
	return nil
}

// lineEnd returns the length of the line end that starts data. Python on Windows can write \r\r\n.
func lineEnd(data []byte) int {
	switch {
	case bytes.HasPrefix(data, []byte("\r\n")):
		return 2
	case bytes.HasPrefix(data, []byte("\r\r\n")):
		return 3
	}
	return min(1, len(data))
}

// quotedField reads from after the opening quote, and returns where the field ends.
func (r *records) quotedField(data []byte, start int) (f field, at int, err error) {
	for at = start; ; at += 2 {
		var skip int
		if r.quoting == backslashed {
			skip = bytes.IndexAny(data[min(at, len(data)):], `"\`)
		} else {
			skip = bytes.IndexByte(data[at:], '"')
		}
		switch {
		case skip < 0 && r.ended:
			return f, 0, errOpenQuote
		case skip < 0:
			return f, 0, errPartial
		}
		if at += skip; data[at] == '"' && (at+1 == len(data) || data[at+1] != '"') {
			break
		}
		f.escaped = true
	}
	f.text, f.quoted = data[start:at], true
	for at++; at < len(data) && !r.stops[data[at]]; at++ {
		if data[at] != ' ' {
			return f, 0, errStrayQuote
		}
	}
	return f, at, nil
}

// unescape works in place.
func (r *records) unescape(f *field) {
	if !f.escaped {
		return
	}
	plain := f.text[:0]
	for i := 0; i < len(f.text); i++ {
		b := f.text[i]
		if i+1 < len(f.text) && (b == '"' || b == '\\' && r.quoting == backslashed && (f.text[i+1] == '"' || f.text[i+1] == '\\')) {
			i++
		}
		plain = append(plain, f.text[i])
	}
	f.text = plain
}

// trimmed drops the spaces around a field.
func (f field) trimmed() []byte {
	if n := len(f.text); n > 0 && f.text[0]-'!' <= '~'-'!' && f.text[n-1]-'!' <= '~'-'!' {
		return f.text
	}
	return bytes.TrimSpace(f.text)
}

func (f field) filled() bool { return len(f.trimmed()) > 0 }

// isBlank is false for a lone "", which is how pandas writes a null in a table of one column.
func isBlank(fields []field) bool {
	return !slices.ContainsFunc(fields, field.filled) && (len(fields) > 1 || !fields[0].quoted)
}
