package csv

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"jfa-pipe/arrowio/internal/format/literal"
)

// A cellReader holds the scratch space for reading cells.
type cellReader struct {
	vectors literal.Surveyor
	plain   []byte
}

// delocalise rewrites a number that has the given decimal mark, and perhaps
// groups of thousands, in the plain spelling. It returns nil for anything else.
func (c *cellReader) delocalise(text []byte, mark byte) []byte {
	const longestNumber = 64
	if len(text) > longestNumber {
		return nil
	}
	c.plain = c.plain[:0]
	for _, minus := range []string{"-", "−"} {
		if rest, ok := bytes.CutPrefix(text, []byte(minus)); ok {
			c.plain, text = append(c.plain, '-'), rest
		}
	}
	// digits counts those since the last group mark.
	digits, grouped, leadingZero := 0, false, bytes.HasPrefix(text, []byte("0"))
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r >= '0' && r <= '9' {
			c.plain, digits = append(c.plain, text[0]), digits+1
		} else if r == rune(mark) || !bytes.ContainsRune([]byte(".,'’ \u00a0\u202f"), r) {
			break
		} else if digits == 0 || digits > 3 || grouped && digits != 3 || leadingZero {
			return nil
		} else {
			digits, grouped = 0, true
		}
		text = text[size:]
	}
	if len(text) > 0 && text[0] == mark {
		c.plain, text = append(c.plain, '.'), text[1:]
	}
	if c.plain = append(c.plain, text...); grouped && digits != 3 || literal.Spell(c.plain) == literal.NotNumber {
		return nil
	}
	return c.plain
}

// couldBeGrouped reports a plain number such as 1.234, which is over a thousand in German.
func couldBeGrouped(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("-"))
	n := len(text)
	return n >= 5 && n <= 7 && text[n-4] == '.' && text[0] != '0' && !bytes.ContainsAny(text, "eE+")
}

// isFormatted reports a number as a spreadsheet displays it: $5, 12 %, (3.50).
func (c *cellReader) isFormatted(text []byte) bool {
	bare := bytes.TrimFunc(text, func(r rune) bool {
		return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) || r == '%' || r == '(' || r == ')' || r == '-'
	})
	return len(bare) < len(text) && (c.delocalise(bare, '.') != nil || c.delocalise(bare, ',') != nil)
}

// isPlaceholder reports what stands in for a number, such as ? or #DIV/0!.
func isPlaceholder(text []byte) bool {
	if last := text[len(text)-1]; text[0] == '#' && (last == '!' || last == '?') {
		return true
	}
	return !bytes.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}
