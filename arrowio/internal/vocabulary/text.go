package vocabulary

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/charset"
	"jfa-pipe/arrowio/internal/format/csv"
)

func textVocab(file string, data []byte, warn format.Warn) ([]string, error) {
	data, guessed, err := charset.Decode(data)
	if err != nil {
		return nil, err
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, fmt.Errorf("line %d is not text; save the file as UTF-8", 1+bytes.Count(data[:at], []byte("\n")))
	}
	if guessed {
		warn("%s", charset.GuessWarning)
	}
	extension := path.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(file), ".gz"), ".zst"))
	if trimmed := bytes.TrimSpace(data); extension == ".json" || json.Valid(trimmed) && bytes.ContainsAny(trimmed[:1], "[{") {
		return jsonVocab(trimmed)
	}
	if data = bytes.TrimRight(data, " \r\n\x1a"); len(bytes.TrimSpace(data)) == 0 {
		return nil, nil
	}
	// Any word may be a list's first name, so only the file's name can say that one column has a heading and quotes.
	delimited := extension == ".csv" || extension == ".tsv"
	if table, err := findTable(data, delimited); err != nil {
		return nil, err
	} else if table != nil {
		return table.names(warn)
	}
	if delimited {
		return oneColumn(data, warn), nil
	}
	return lines(data), nil
}

func lines(data []byte) []string {
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(strings.TrimRight(string(data), " \t\r\n"))
	names := strings.Split(text, "\n")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

// oneColumn drops a heading, with any title above it. pandas calls a column without a name 0, and R calls it x.
func oneColumn(data []byte, warn format.Warn) (names []string) {
	rows, err := csv.Split(data, '\n')
	if err != nil || len(rows) == 0 {
		return lines(data)
	}
	for _, r := range rows {
		names = append(names, r.Fields[0])
	}
	for i, name := range names[:min(len(names), mostTitles)] {
		if isTermHeading(name) || i == 0 && (name == "0" || name == "x" && data[0] == '"') {
			return names[i+1:]
		}
		if name != "" && !strings.ContainsAny(name, " =") {
			break
		}
	}
	warn("its first line, %q, is read as the name of index 0; if it is a heading, change it to term", names[0])
	return names
}

// jsonVocab reads a list of names, an object from name to index such as scikit-learn's vocabulary_, or one from index to name.
func jsonVocab(data []byte) ([]string, error) {
	var list []string
	if json.Unmarshal(data, &list) == nil {
		return list, nil
	}
	var names []numberedName
	var indices map[string]int64
	err := json.Unmarshal(data, &indices)
	if err == nil {
		for _, name := range slices.Sorted(maps.Keys(indices)) {
			names = append(names, numberedName{indices[name], name})
		}
		return placeNames(names)
	}
	var terms map[string]string
	if json.Unmarshal(data, &terms) != nil {
		return nil, fmt.Errorf("it is not a JSON list of names, nor an object from name to index or from index to name: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(terms)) {
		index, err := strconv.ParseInt(key, 10, 64)
		if err != nil {
			return nil, errors.New("the JSON object maps text to text; its keys or its values must be indices")
		}
		names = append(names, numberedName{index, terms[key]})
	}
	return placeNames(names)
}
