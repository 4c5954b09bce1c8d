package text

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// What a normaliser may know of a character, besides the one that it becomes.
const (
	unseen = iota
	involved
)

// A normaliser's results are valid until its next call.
type normaliser struct {
	fold cases.Caser
	// becomes remembers the libraries' answers for the characters that their neighbours do not affect.
	becomes               []uint16
	quick, folded, normal []byte
}

// normalise is a quicker way to normaliseFully.
func (n *normaliser) normalise(text []byte) []byte {
	if n.becomes == nil {
		n.becomes = make([]uint16, 1<<16)
	}
	n.quick = n.quick[:0]
	for _, r := range string(text) {
		if int(r) < len(n.becomes) && n.becomes[r] == unseen {
			n.becomes[r] = n.alone(r)
		}
		if int(r) >= len(n.becomes) || n.becomes[r] == involved {
			return n.normaliseFully(text)
		}
		n.quick = utf8.AppendRune(n.quick, rune(n.becomes[r]))
	}
	return n.quick
}

func (n *normaliser) alone(r rune) uint16 {
	given := utf8.AppendRune(nil, r)
	normal := n.normaliseFully(given)
	result, size := utf8.DecodeRune(normal)
	if size == 0 || size < len(normal) || result <= involved || int(result) >= len(n.becomes) ||
		!norm.NFKC.Properties(given).BoundaryBefore() || !norm.NFKC.Properties(normal).BoundaryBefore() {
		return involved
	}
	return uint16(result)
}

// normaliseFully gives one spelling to what reads the same, much as Unicode's NFKC_Casefold does.
func (n *normaliser) normaliseFully(text []byte) []byte {
	if norm.NFKC.QuickSpan(text) < len(text) {
		n.normal = norm.NFKC.Append(n.normal[:0], text...)
		text = n.normal
	}
	n.folded, _, _ = transform.Append(n.fold, n.folded[:0], text) // Folding cannot fail.
	if n.folded = tidy(n.folded); norm.NFKC.QuickSpan(n.folded) == len(n.folded) {
		return n.folded
	}
	n.normal = norm.NFKC.Append(n.normal[:0], n.folded...)
	return n.normal
}

// tidy straightens apostrophes and hyphens, and drops what is invisible, in place.
func tidy(text []byte) []byte {
	kept := 0
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRune(text[at:])
		switch at += size; {
		case r == '’' || r == 'ʼ':
			r = '\''
		case r == '\u2010':
			r = '-'
		case r == '\u200b': // It parts words.
			r = ' '
		case r == '\u0307' && kept > 0 && text[kept-1] == 'i': // what folding leaves of İ
			continue
		case r == '\u00ad' || r == '\u034f' || r >= '\u061c' && unicode.In(r, unicode.Cf, unicode.Variation_Selector):
			continue
		}
		kept += utf8.EncodeRune(text[kept:], r)
	}
	return text[:kept]
}
