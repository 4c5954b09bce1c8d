package literal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"
)

const (
	maxDepth = 8
	maxItems = 1 << 24
)

var (
	errSyntax   = errors.New("it is not a whole list or map of numbers; it may have been cut short")
	errTooLarge = fmt.Errorf("it has over %d items or %d levels of brackets, which is the limit", maxItems, maxDepth)
)

// An atom is a number or a word.
type atom struct {
	text   []byte
	quoted bool
}

// A node is an atom, or brackets whose items are the nodes up to end. Those of a map are keys and values in turn.
type node struct {
	atom
	// closer is 0 for an atom.
	closer byte
	isMap  bool
	end    int32
}

// syntax turns one cell into nodes.
type syntax struct {
	text  []byte
	at    int
	nodes []node
	// spaced is set for NumPy's style, in which no commas part the numbers.
	spaced bool
}

func (s *syntax) parse(text []byte) error {
	s.text, s.at, s.nodes, s.spaced = text, 0, s.nodes[:0], bytes.IndexByte(text, ',') < 0
	if err := s.value(0, 0); err != nil {
		return err
	}
	if s.peek(); s.at < len(text) {
		return errSyntax
	}
	return nil
}

func isSpace(b byte) bool { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }

// peek skips spaces, and returns 0 at the end.
func (s *syntax) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if b := s.text[s.at]; !isSpace(b) {
			return b
		}
	}
	return 0
}

// value reads one item of brackets that closer will end.
func (s *syntax) value(closer byte, depth int) error {
	if depth > maxDepth || len(s.nodes) > maxItems {
		return errTooLarge
	}
	switch first := s.peek(); first {
	case '[', '{':
		return s.brackets(first+2, depth)
	case '(':
		return s.brackets(')', depth)
	case '\'', '"':
		return s.quoted(first)
	}
	if name := callName(s.text[s.at:]); name != nil {
		if s.at += len(name); string(name) == "c" {
			return s.brackets(')', depth)
		}
		return s.firstArgument(depth)
	}
	return s.bare(closer)
}

// callName returns the array of array([1, 2]), and the like.
func callName(text []byte) []byte {
	if len(text) == 0 || text[0] < 'A' {
		return nil
	}
	name, _, found := bytes.Cut(text[:min(len(text), 16)], []byte("("))
	switch string(name) {
	case "c", "array", "tensor", "Counter", "np.str_":
	default:
		if stem := string(bytes.TrimRight(name, "0123456789")); stem != "np.float" && stem != "np.int" && stem != "np.uint" {
			return nil
		}
	}
	if !found {
		return nil
	}
	return name
}

// firstArgument passes over the others, such as dtype=float32.
func (s *syntax) firstArgument(depth int) error {
	s.at++
	if err := s.value(')', depth+1); err != nil {
		return err
	}
	for open := 1; s.at < len(s.text); s.at++ {
		switch s.text[s.at] {
		case '(':
			open++
		case ')':
			if open--; open == 0 {
				s.at++
				return nil
			}
		}
	}
	return errSyntax
}

func (s *syntax) brackets(closer byte, depth int) error {
	self := len(s.nodes)
	s.nodes = append(s.nodes, node{closer: closer})
	s.at++
	for items := 0; s.peek() != closer; items++ {
		if err := s.value(closer, depth+1); err != nil {
			return err
		}
		paired := closer == '}' && (s.peek() == ':' || s.peek() == '=')
		if items > 0 && paired != s.nodes[self].isMap {
			return errSyntax
		}
		if s.nodes[self].isMap = paired; paired {
			s.at++
			if err := s.value(closer, depth+1); err != nil {
				return err
			}
		}
		if s.peek() == ',' {
			s.at++
		}
	}
	s.at++
	s.nodes[self].end = int32(len(s.nodes))
	return nil
}

// bare reads a number, or a word of DuckDB's, which may have spaces.
func (s *syntax) bare(closer byte) error {
	from, end := s.at, s.at
	for ; end < len(s.text); end++ {
		b := s.text[end]
		if b-'-' <= '9'-'-' {
			continue
		}
		if b == ',' || b == closer || closer == '}' && (b == ':' || b == '=') || s.spaced && isSpace(b) && standsAlone(s.text[from:end]) {
			break
		}
	}
	if end == from || end == len(s.text) {
		return errSyntax
	}
	for s.at = end; end > from && isSpace(s.text[end-1]); {
		end--
	}
	s.add(atom{text: s.text[from:end]})
	return nil
}

func standsAlone(text []byte) bool {
	const longestNumber = 64
	_, isBool := Bool(text)
	return len(text) < longestNumber && (Spell(text) != NotNumber || isBool || IsNull(text) || string(text) == ellipsis)
}

func (s *syntax) add(a atom) { s.nodes = append(s.nodes, node{atom: a, end: int32(len(s.nodes) + 1)}) }

func (s *syntax) quoted(quote byte) error {
	escaped := false
	for end := s.at + 1; end < len(s.text); end++ {
		switch s.text[end] {
		case '\\':
			escaped = true
			end++
		case quote:
			text := s.text[s.at+1 : end]
			if escaped {
				text = unescape(s.text[s.at : end+1])
			}
			s.add(atom{text, true})
			s.at = end + 1
			return nil
		}
	}
	return errSyntax
}

// unescape takes a string of JSON, Python or DuckDB, with its quotes.
func unescape(quoted []byte) (text []byte) {
	var decoded string
	if quoted[0] == '"' && json.Unmarshal(quoted, &decoded) == nil {
		return []byte(decoded)
	}
	for rest := string(quoted[1 : len(quoted)-1]); rest != ""; {
		r, _, tail, err := strconv.UnquoteChar(rest, quoted[0])
		if err != nil {
			r, tail = rune(rest[0]), rest[1:]
		}
		text, rest = utf8.AppendRune(text, r), tail
	}
	return text
}
