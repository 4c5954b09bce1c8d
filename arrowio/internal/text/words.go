package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/words"
	"golang.org/x/text/cases"
)

// maxWordBytes is beyond any language's words. What is longer is data, such as base64.
const maxWordBytes = 128

// A sink takes what a splitter finds. A word is valid only during the call.
type sink interface {
	word(word []byte)
	// pause marks what no phrase runs across, such as punctuation.
	pause()
}

// A splitter finds the words of valid UTF-8, normalised and with their case folded.
type splitter struct {
	out sink
	normaliser
	segments *words.Iterator[[]byte]
	lowered  []byte
}

func newSplitter(out sink) *splitter {
	return &splitter{out: out, normaliser: normaliser{fold: cases.Fold()}, segments: words.FromBytes(nil)}
}

// splitNormal is the definition of a word, in normalised text; split is a quicker way to the same.
func (s *splitter) splitNormal(text []byte) {
	var run unspacedRun
	for s.segments.SetText(text); s.segments.Next(); {
		segment := s.segments.Value()
		first, _ := utf8.DecodeRune(segment)
		if script := unspacedScript(first); script != nil {
			run.add(s.out, script, text[:s.segments.End()], s.segments.Start())
			continue
		}
		run.end(s.out)
		if unicode.IsSpace(first) {
			segment = bytes.TrimSpace(segment) // A stray mark clings to the space before it.
		}
		switch {
		case bytes.ContainsFunc(segment, isAlphanumeric):
			s.emit(segment)
		case len(segment) > 0 && first != '-':
			s.out.pause()
		}
	}
	run.end(s.out)
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

func (s *splitter) emit(word []byte) {
	if len(word) > maxWordBytes {
		s.out.pause()
		return
	}
	if at := bytes.IndexByte(word, '\''); at > 0 {
		if elided[string(word[:at])] && at < len(word)-2 {
			word = word[at+1:]
		}
		word = bytes.TrimSuffix(word, []byte("'s"))
	}
	s.out.word(word)
}

// elided words lean on the next one in French, Italian and Catalan, as in l'eau.
var elided = map[string]bool{
	"c": true, "d": true, "j": true, "l": true, "m": true, "n": true, "s": true, "t": true, "qu": true, "un": true,
	"all": true, "dall": true, "dell": true, "nell": true, "sull": true,
}

// Unicode's word boundaries part every character of these scripts. They keep a run of katakana whole.
var unspacedScripts = []*unicode.RangeTable{
	unicode.Han, unicode.Hiragana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tai_Le, unicode.New_Tai_Lue, unicode.Tai_Tham, unicode.Tai_Viet,
}

// unspacedScript returns nil unless r is a letter of a script that is written without spaces.
func unspacedScript(r rune) *unicode.RangeTable {
	if r < '\u0e00' {
		return nil
	}
	for _, script := range unspacedScripts {
		if unicode.Is(script, r) && !unicode.IsDigit(r) && isAlphanumeric(r) {
			return script
		}
	}
	return nil
}

// An unspacedRun gives each pair of neighbours in a run of one script, or a character that stands alone.
type unspacedRun struct {
	script *unicode.RangeTable
	last   []byte // a character with its marks
	paired bool
}

// add takes the character text[start:].
func (u *unspacedRun) add(out sink, script *unicode.RangeTable, text []byte, start int) {
	if script != u.script {
		u.end(out)
	} else {
		u.paired = true
		emitAlone(out, text[start-len(u.last):])
	}
	u.script, u.last = script, text[start:]
}

func (u *unspacedRun) end(out sink) {
	if u.script != nil && !u.paired {
		emitAlone(out, u.last)
	}
	*u = unspacedRun{}
}

func emitAlone(out sink, piece []byte) {
	if out.pause(); len(piece) <= maxWordBytes {
		out.word(piece)
		out.pause()
	}
}
