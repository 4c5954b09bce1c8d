package vocabulary

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/format/arrowipc"
	"jfa-pipe/arrowio/internal/format/numpy"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/internal/store"
)

const maxVocabBytes = 1 << 30

// tableMagics go a byte further than they do for inputs, as PAR1 is also the name of a gene.
var tableMagics = []string{"PAR1\x15", arrowipc.FileMagic + "\x00", arrowipc.StreamMagic, numpy.Magic, "PK\x03\x04"}

// Read returns the name of each index, from text, CSV, JSON, Parquet, Arrow or NumPy.
func Read(path string, notes *problem.Notes) ([]string, error) {
	data, err := store.ReadFile(context.Background(), path, maxVocabBytes)
	if err != nil {
		return nil, err
	}
	if data, err = tables.Unwrap(bytes.NewReader(data), maxVocabBytes); err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	var names []string
	if slices.ContainsFunc(tableMagics, starts) {
		names, err = tableVocab(path, data)
	} else {
		names, err = textVocab(path, data, func(format string, args ...any) {
			notes.Warn("%s: %s", problem.Printable(path), fmt.Sprintf(format, args...))
		})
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
			notes.Warn("%s gives index %d the blank or repeated name %q; check that no line is out of place", problem.Printable(path), i, name)
			break
		}
		seen[name] = true
	}
	return names, nil
}

type numberedName struct {
	index int64
	name  string
}

// tableVocab reads the only text column, in row order or by a column of indices.
func tableVocab(path string, data []byte) ([]string, error) {
	columns, err := tables.ReadColumns(files.Stdin(), tables.Options{Stdin: bytes.NewReader(data)}, path, nil)
	if err != nil {
		return nil, err
	}
	texts := slices.DeleteFunc(slices.Clone(columns), func(c columnar.Column) bool { return !columnar.IsUTF8(columnar.FieldOf(c).Type) })
	indices := slices.DeleteFunc(columns, func(c columnar.Column) bool {
		return !columnar.IsInteger(columnar.FieldOf(c).Type) || !isIndexHeading(c.Name())
	})
	if len(texts) > 1 {
		texts = slices.DeleteFunc(texts, func(c columnar.Column) bool { return !isTermHeading(c.Name()) })
	}
	if len(texts) != 1 || len(indices) > 1 {
		return nil, errors.New("a vocabulary table needs one string column, or one called term, and at most one of indices, called index or id")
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
