package samples

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"jfa-pipe/arrowio/internal/problem"
)

const (
	// maxFeatures limits the features in use, and the length of a dense vector.
	maxFeatures = 1 << 26
	// directIndices are found in an array, the rest in a map.
	directIndices = 1 << 20
	// spareFeatures are numbered before Options.Wanted has a say.
	spareFeatures = 1 << 17
	// noColumn marks an entry that is left out.
	noColumn = -1
)

var errTooManyFeatures = fmt.Errorf("the input has over %d features, which is the limit; drop rare ones or hash them", maxFeatures)

// A featureSpace gives column numbers to features as they appear, so that
// memory follows the features in use and not the largest index.
type featureSpace struct {
	Features
	// direct holds the column plus one of each small index.
	direct []int32
	far    map[int64]int32
	terms  map[string]int32
	// vocab is the file that AllNames came from.
	vocab string
	// end is the largest index so far, plus one.
	end int64

	wanted   func(index int64, name string) bool
	unwanted int64
}

// snapshot is safe to read while the space grows.
func (s *featureSpace) snapshot() Features {
	f := s.Features
	f.Index, f.Names = f.Index[:len(f.Index):len(f.Index)], f.Names[:len(f.Names):len(f.Names)]
	if !f.Fixed {
		f.Width = max(s.end, int64(len(s.AllNames)), int64(len(s.Names)))
	}
	return f
}

// declare fixes the width, or holds a later row to it.
func (s *featureSpace) declare(width int64) error {
	switch {
	case s.Fixed && width != s.Width:
		return fmt.Errorf("the vector has %s, but earlier ones have %d; give all one length, or use --indices and --values for sparse rows",
			problem.Count(width, "value"), s.Width)
	case s.vocab != "" && width != int64(len(s.AllNames)):
		return fmt.Errorf("the vector has %s, but %s has %s", problem.Count(width, "value"), s.vocab, problem.Count(len(s.AllNames), "name"))
	}
	s.Fixed, s.Width = true, width
	return nil
}

// admit checks an index, and counts it towards the width.
func (s *featureSpace) admit(index int64) error {
	switch {
	case index == math.MaxInt64:
		return errors.New("an index is over the limit of 2^63 - 2; cast the keys to strings")
	case s.Fixed && index >= s.Width:
		return fmt.Errorf("the index %d is outside a vector of size %d; indices count from 0", index, s.Width)
	case s.vocab != "" && index >= int64(len(s.AllNames)):
		return fmt.Errorf("the index %d has no name in %s, which has %s; indices count from 0", index, s.vocab, problem.Count(len(s.AllNames), "name"))
	}
	s.end = max(s.end, index+1)
	return nil
}

// room reports whether a new feature gets a column.
func (s *featureSpace) room(index int64, name string) (bool, error) {
	if s.wanted != nil && s.Len() >= spareFeatures && !s.wanted(index, name) {
		s.unwanted++
		return false, nil
	}
	if s.Len() == maxFeatures {
		return false, errTooManyFeatures
	}
	return true, nil
}

// indexColumn is the slow way to a non-negative index's column; callers try direct first.
func (s *featureSpace) indexColumn(index int64) (int32, error) {
	if index >= directIndices {
		if column, ok := s.far[index]; ok {
			return column, nil
		}
	}
	if err := s.admit(index); err != nil {
		return noColumn, err
	}
	var name string
	if s.AllNames != nil {
		name = s.AllNames[index]
	}
	if ok, err := s.room(index, name); !ok {
		return noColumn, err
	}
	column := int32(len(s.Index))
	if s.Index = append(s.Index, index); s.AllNames != nil {
		s.Names = append(s.Names, name)
	}
	if index >= directIndices {
		s.far[index] = column
		return column, nil
	}
	if short := int(index) + 1 - len(s.direct); short > 0 {
		s.direct = append(s.direct, make([]int32, short)...)
	}
	s.direct[index] = column + 1
	return column, nil
}

// spareColumn numbers the first words that a lexicon lacks, and gives the rest noColumn.
func (s *featureSpace) spareColumn(word []byte) int32 {
	if column, ok := s.terms[string(word)]; ok {
		return column
	}
	if len(s.terms) == spareFeatures {
		return noColumn
	}
	name, column := string(word), int32(len(s.Names))
	s.Names, s.terms[name] = append(s.Names, name), column
	return column
}

func (s *featureSpace) termColumn(term []byte) (int32, error) {
	if column, ok := s.terms[string(term)]; ok {
		return column, nil
	}
	name := string(term)
	if !utf8.ValidString(name) {
		return noColumn, fmt.Errorf("the term %s is not valid UTF-8; repair it, or encode the terms as hex", strconv.Quote(name[:min(len(name), 80)]))
	}
	if ok, err := s.room(-1, name); !ok {
		return noColumn, err
	}
	column := int32(len(s.Names))
	s.Names, s.terms[name] = append(s.Names, name), column
	return column, nil
}
