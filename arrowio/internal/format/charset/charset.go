// Package charset tells how a file's text is encoded, and decodes it to UTF-8.
package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"jfa-pipe/arrowio/internal/problem"
)

// Mark is the byte-order mark in UTF-8.
const Mark = "\ufeff"

// GuessWarning goes with every file that Legacy accepts.
const GuessWarning = "it is not UTF-8, and was read as Windows-1252; if letters look wrong, save it as UTF-8"

// An Encoding's zero value is UTF-8.
type Encoding struct {
	decoding encoding.Encoding
	// unit is the size of a code unit, if it is over one byte.
	unit int64
}

// Detect goes by a byte-order mark or, failing that, by the zero bytes that UTF-16 gives digits and line ends.
func Detect(head []byte) Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > 4*zeros[1-side] && zeros[side] > len(head)/16 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return Encoding{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4}
	case starts("\xff\xfe"), starts("\xfe\xff"), mostly(1):
		return Encoding{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2}
	case mostly(0):
		return Encoding{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2}
	}
	return Encoding{}
}

// Check refuses a file that ends within a code unit.
func (e Encoding) Check(size int64) error {
	if e.unit > 0 && size%e.unit != 0 {
		return problem.ErrTruncated
	}
	return nil
}

// Reader decodes in. It passes UTF-8 on unchecked, with any mark that it has.
func (e Encoding) Reader(in io.Reader) io.Reader {
	if e.decoding == nil {
		return in
	}
	return e.decoding.NewDecoder().Reader(in)
}

// Start decodes the first bytes of a file, and reports whether they are text.
func Start(head []byte) (text []byte, ok bool) {
	text, err := io.ReadAll(Detect(head).Reader(bytes.NewReader(head)))
	controls := 0
	for _, b := range text {
		if b < ' ' && bytes.IndexByte([]byte("\t\n\v\f\r\x1a"), b) < 0 {
			controls++
		}
	}
	// Scraped prose has the odd control character; compressed or binary data has one in ten.
	return bytes.TrimLeft(text, Mark), err == nil && controls <= len(text)/50
}

// Legacy is for text that is not valid UTF-8. It returns Windows-1252, unless the text is more likely damaged UTF-8 or in another code page.
func Legacy(in io.Reader) (Encoding, error) {
	reader := bufio.NewReaderSize(in, 1<<16)
	var line, firstBad, valid, invalid, run, inRuns int64
	undefined := false
	for {
		r, size, err := reader.ReadRune()
		// Western words have an accent or two among plain letters; other scripts have none.
		if run += int64(size); r < utf8.RuneSelf {
			if run > 3 {
				inRuns += run - 1
			}
			run = 0
		}
		switch {
		case errors.Is(err, io.EOF) && (undefined || valid >= invalid || 2*inRuns > invalid):
			return Encoding{}, fmt.Errorf("line %d is not UTF-8, and the file does not look like Windows-1252 either; save all of it as UTF-8", firstBad+1)
		case errors.Is(err, io.EOF):
			return Encoding{decoding: charmap.Windows1252}, nil
		case err != nil:
			return Encoding{}, err
		case r == '\n':
			line++
		case size > 1:
			valid++
		case r == utf8.RuneError:
			if invalid++; invalid == 1 {
				firstBad = line
			}
			_ = reader.UnreadRune() // a rune was just read
			b, _ := reader.ReadByte()
			undefined = undefined || charmap.Windows1252.DecodeByte(b) == utf8.RuneError
		}
	}
}

// Decode returns a whole file as UTF-8 without its mark, and whether the encoding was a guess.
func Decode(data []byte) (text []byte, guessed bool, err error) {
	e := Detect(data[:min(len(data), 4096)])
	if guessed = e.decoding == nil && !utf8.Valid(data); guessed {
		e, err = Legacy(bytes.NewReader(data))
	}
	if err = errors.Join(err, e.Check(int64(len(data)))); err == nil && e.decoding != nil {
		data, err = e.decoding.NewDecoder().Bytes(data)
	}
	return bytes.TrimLeft(data, Mark), guessed, err
}
