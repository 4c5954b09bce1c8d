package text

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
)

// ParseStopWords returns the words of a list, which are found as those of a document are, so any
// separators and quotes will do. What follows # or, as in Snowball's lists, a space and | is a comment.
func ParseStopWords(list string) ([]string, error) {
	if strings.ContainsRune(list, 0) {
		return nil, errors.New("it is not text; list the words one a line, as UTF-8")
	}
	var quoted []string
	if json.Unmarshal([]byte(list), &quoted) == nil { // for its escapes
		list = strings.Join(quoted, "\n")
	}
	var text []byte
	for line := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = " " + line
		for _, mark := range []string{" #", "\t#", " |", "\t|"} {
			line, _, _ = strings.Cut(line, mark)
		}
		text = append(text, line...)
	}
	// Unicode would join 1,2 into one word.
	words := wordsOf(bytes.Map(func(r rune) rune {
		if r == ',' || r == ';' {
			return ' '
		}
		return r
	}, text))
	if len(words) == 0 {
		return nil, errors.New("it has no words; list them one a line, or pass --stop-words none")
	}
	return words, nil
}
