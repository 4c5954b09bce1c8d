package csv

import (
	"bytes"
	"strconv"

	"jfa-pipe/arrowio/internal/format/literal"
)

// sights are the kinds of cell that a column has shown.
type sights uint32

const (
	sawWhole sights = 1 << iota
	sawNegative
	// sawLong, sawUnsigned and sawHuge are integers beyond float64, int64 and uint64.
	sawLong
	sawUnsigned
	sawHuge
	sawFraction
	// sawLoose is a number that would not print back as it was written.
	sawLoose
	sawPadded
	// sawPoint and sawComma are numbers that show their decimal mark.
	sawPoint
	sawComma
	// sawUnsurePoint and sawUnsureComma are 1.234 and 1,234.
	sawUnsurePoint
	sawUnsureComma
	sawFormatted
	// sawWord is text other than a placeholder, and sawBare any cell without quotes other than a null.
	sawWord
	sawBare
	// sawDisorder is a cell that is not its row's number.
	sawDisorder
	// sawText is a string column of that name in a part of another format.
	sawText
)

// evidence is what a column's cells tell of its type.
type evidence struct {
	sights sights
	shape  literal.Shape
	// These count the cells that are not null.
	numbers, bools, vectors, texts int64
	// items counts the values within vectors.
	items int64
	// nullWords counts the nulls that are spelled out, as NA is.
	nullWords int64
	// firstText is the start of the first text, and textLine its line.
	firstText string
	textLine  int64
}

func (e evidence) has(s sights) bool { return e.sights&s != 0 }

func (e evidence) cells() int64 { return e.numbers + e.bools + e.vectors + e.texts }

// holdsValues reports that most cells are not text.
func (e evidence) holdsValues() bool { return 2*e.texts < e.cells() }

func (e evidence) holdsVectors() bool { return 2*e.vectors > e.cells() }

func (e *evidence) merge(other evidence) {
	e.sights, e.shape = e.sights|other.sights, e.shape|other.shape
	e.numbers, e.bools, e.vectors, e.texts = e.numbers+other.numbers, e.bools+other.bools, e.vectors+other.vectors, e.texts+other.texts
	e.nullWords += other.nullWords
}

func (e *evidence) add(c *cellReader, f field, line int64) {
	text := f.trimmed()
	if spelling := literal.Spell(text); spelling != literal.NotNumber {
		e.addPlain(text, spelling)
	} else if literal.IsNull(text) {
		e.nullWords += int64(min(1, len(text)))
		return
	} else {
		e.addOther(c, text, line)
	}
	if !f.quoted {
		e.sights |= sawBare
	}
}

func (e *evidence) addPlain(text []byte, spelling literal.Spelling) {
	e.numbers++
	switch spelling {
	case literal.Whole:
		if e.sights |= sawWhole; text[0] == '-' {
			e.sights |= sawNegative
		}
		const exactDigits = 15
		if len(text) > exactDigits {
			e.sights |= magnitude(text)
		}
		return
	case literal.Padded:
		e.sights |= sawPadded
		return
	case literal.Loose:
		e.sights |= sawLoose
	}
	e.sights |= sawFraction
	switch {
	case e.has(sawPoint):
	case couldBeGrouped(text):
		e.sights |= sawUnsurePoint
	case bytes.IndexByte(text, '.') >= 0:
		e.sights |= sawPoint
	}
}

func magnitude(whole []byte) sights {
	if _, fits := literal.Integer(whole); fits {
		return sawLong
	}
	if _, err := strconv.ParseUint(string(whole), 10, 64); err == nil {
		return sawLong | sawUnsigned
	}
	return sawLong | sawHuge
}

func (e *evidence) addOther(c *cellReader, text []byte, line int64) {
	// So much text settles the type, and the rest need not be looked at.
	const plenty = 1000
	if e.texts > plenty && !e.holdsValues() {
		e.texts++
		return
	}
	if _, ok := literal.Bool(text); ok {
		e.bools++
		return
	}
	if shape, ok := c.vectors.Shape(text); ok {
		e.vectors, e.shape, e.items = e.vectors+1, e.shape|shape, e.items+int64(c.vectors.Items())
		return
	}
	point, comma := c.delocalise(text, '.') != nil, c.delocalise(text, ',') != nil
	switch {
	case point && comma && bytes.IndexByte(text, ',') >= 0:
		e.sights |= sawUnsureComma
	case point && comma && bytes.IndexByte(text, '.') >= 0:
		e.sights |= sawUnsurePoint
	case point && comma:
	case point:
		e.sights |= sawPoint
	case comma:
		e.sights |= sawComma
	case c.isFormatted(text):
		e.sights |= sawFormatted
	default:
		if e.texts++; e.texts == 1 {
			e.firstText, e.textLine = literal.Excerpt(text), line
		}
		if !isPlaceholder(text) {
			e.sights |= sawWord
		}
		return
	}
	e.numbers, e.sights = e.numbers+1, e.sights|sawFraction|sawLoose
}
