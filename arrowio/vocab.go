package arrowio

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

const maxVocabBytes = 1 << 30

// readVocab returns the name of each index, from text, JSON, Parquet or Arrow.
func readVocab(path string, notes *notes) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it is only read
	data, err := io.ReadAll(io.LimitReader(file, maxVocabBytes+1))
	if err != nil {
		return nil, err
	}
	var names []string
	switch {
	case len(data) > maxVocabBytes:
		err = fmt.Errorf("it is over the limit of %d bytes for a vocabulary", maxVocabBytes)
	case bytes.HasPrefix(data, []byte("PAR1\x15")) || bytes.HasPrefix(data, []byte(arrowMagic+"\x00")) || bytes.HasPrefix(data, []byte(arrowContinuation)):
		names, err = tableVocab(path, data)
	default:
		names, err = textVocab(path, data)
	}
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		return nil, errors.New("it has no names; --vocab takes one name a line, the first for index 0")
	}
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		if name == "" || seen[name] {
			notes.warn("%s gives index %d the blank or repeated name %q; check that no line is out of place", printable(path), i, name)
			break
		}
		seen[name] = true
	}
	return names, nil
}

func textVocab(path string, data []byte) ([]string, error) {
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	trimmed := strings.TrimSpace(text)
	if strings.HasSuffix(strings.ToLower(path), ".json") || json.Valid([]byte(trimmed)) && strings.ContainsAny(trimmed[:1], "[{") {
		return jsonVocab([]byte(trimmed))
	}
	text = strings.TrimRight(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), " \t\n\x1a")
	if text == "" {
		return nil, nil
	}
	for _, separator := range "\t,;" {
		if names, ok := numberedLines(text, separator); ok {
			return placeNames(names)
		}
	}
	names := strings.Split(text, "\n")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names, nil
}

// decodeText takes UTF-8 and UTF-16. It does not guess at legacy code pages.
func decodeText(data []byte) (string, error) {
	little, big := bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff"))
	if newline := bytes.Index(data, []byte("\n\x00")); !little && !big && newline >= 0 {
		little, big = newline%2 == 0, newline%2 == 1 // no byte-order mark, but line ends show the order
	}
	if little || big {
		var err error
		if data, err = unicode.UTF16(unicode.Endianness(little), unicode.UseBOM).NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := strings.TrimLeft(string(data), "\ufeff")
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("line %d, %q, is not UTF-8 or UTF-16 text; save the file as UTF-8", i+1, line[:min(len(line), 40)])
		}
	}
	return text, nil
}

type numberedName struct {
	index int64
	name  string
}

// numberedLines reads lines of a name and its index, in either order, under an
// optional heading. The numbers are taken for indices only if they run from 0.
func numberedLines(text string, separator rune) ([]numberedName, bool) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, 2, true
	lines, err := reader.ReadAll()
	if err != nil || len(lines) < 2 {
		return nil, false
	}
	for side := range 2 {
		var names []numberedName
		for i, line := range lines {
			index, err := strconv.ParseInt(strings.TrimSpace(line[side]), 10, 64)
			if err == nil {
				names = append(names, numberedName{index, strings.TrimSpace(line[1-side])})
			} else if i > 0 {
				names = nil
				break
			}
		}
		if slices.ContainsFunc(names, func(n numberedName) bool { return n.index == 0 }) {
			return names, true
		}
	}
	return nil, false
}

// jsonVocab reads a list of names, or an object from name to index such as scikit-learn's vocabulary_.
func jsonVocab(data []byte) ([]string, error) {
	var list []string
	if json.Unmarshal(data, &list) == nil {
		return list, nil
	}
	var object map[string]int64
	if err := json.Unmarshal(data, &object); err != nil {
		return nil, fmt.Errorf("it is neither a JSON list of names nor an object from name to index: %w", err)
	}
	var names []numberedName
	for name, index := range object {
		names = append(names, numberedName{index, name})
	}
	slices.SortFunc(names, func(a, b numberedName) int { return strings.Compare(a.name, b.name) })
	return placeNames(names)
}

// tableVocab reads the only text column, in row order or by a column of indices.
func tableVocab(path string, data []byte) ([]string, error) {
	columns, err := readColumns(part{path: "-", pipe: true}, &Options{Stdin: bytes.NewReader(data)}, path, nil)
	if err != nil {
		return nil, err
	}
	texts := slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return !isUTF8(c.field.Type) })
	indices := slices.DeleteFunc(columns, func(c Column) bool {
		return !isInteger(c.field.Type) || !keyNames.ends(c.Name()) && !colNames.has(c.Name()) && c.Name() != "i"
	})
	if len(texts) != 1 || len(indices) > 1 {
		return nil, errors.New("a vocabulary table needs one string column, and at most one of indices, called index or id")
	}
	names := make([]numberedName, texts[0].Len())
	for i := range names {
		names[i] = numberedName{int64(i), texts[0].Text(i)}
		if len(indices) == 1 {
			if names[i].index, err = strconv.ParseInt(indices[0].Text(i), 10, 64); err != nil {
				return nil, fmt.Errorf("column %q, row %d: the index is null or too large", indices[0].Name(), i)
			}
		}
	}
	return placeNames(names)
}

// placeNames leaves an index that has no name its number.
func placeNames(numbered []numberedName) ([]string, error) {
	const mostIndices = 1 << 24
	var size int64
	for _, n := range numbered {
		if n.index < 0 || n.index >= max(mostIndices, int64(len(numbered))) {
			return nil, fmt.Errorf("the index of %q, %d, is not between 0 and %d", n.name, n.index, mostIndices-1)
		}
		size = max(size, n.index+1)
	}
	names, taken := make([]string, size), make([]bool, size)
	for _, n := range numbered {
		if taken[n.index] {
			return nil, fmt.Errorf("both %q and %q have the index %d; give each index one name", names[n.index], n.name, n.index)
		}
		names[n.index], taken[n.index] = n.name, true
	}
	for i := range names {
		if !taken[i] {
			names[i] = strconv.Itoa(i)
		}
	}
	return names, nil
}
