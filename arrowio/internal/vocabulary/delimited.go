package vocabulary

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/csv"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
)

// mostTitles bounds the lines above a heading.
const mostTitles = 8

var (
	termHeading = regexp.MustCompile(`(?i)^((feature|gene|item|column)[ _]?)?(term|word|token|name|feature|vocab|vocabulary|gene|stem|lemma|ngram|symbol)s?$`)
	number      = regexp.MustCompile(`^[-+]?\d[\d.,]*([eE][-+]?\d+)?$`)
)

func isTermHeading(name string) bool { return termHeading.MatchString(name) }

func isIndexHeading(name string) bool {
	return layouts.KeyNames.Ends(name) || layouts.ColNames.Has(name) || name == "i"
}

// A table is a vocabulary of several columns, all read as text so that 007 and null stay names.
type table struct {
	// heading is nil if there is none.
	heading []string
	rows    []csv.Row
	width   int
}

// findTable returns nil for a list of names, even if they have commas. Where the
// file's name says that it is delimited, a table with a bad row is an error.
func findTable(data []byte, delimited bool) (_ *table, failure error) {
	for _, separator := range []byte("\t;,|") {
		if bytes.IndexByte(data, separator) < 0 {
			continue
		}
		rows, err := csv.Split(data, separator)
		t, ragged := newTable(rows)
		if t == nil {
			continue
		}
		if err = cmp.Or(err, ragged); err == nil {
			return t, nil
		}
		if delimited || t.heading != nil && slices.ContainsFunc(t.heading, isTermHeading) {
			failure = cmp.Or(failure, err)
		}
	}
	return nil, failure
}

func newTable(rows []csv.Row) (*table, error) {
	rows = slices.DeleteFunc(rows, func(r csv.Row) bool { return strings.HasPrefix(r.Fields[0], "sep=") && r.Line == 1 })
	if len(rows) < 2 {
		return nil, nil
	}
	// The later rows show the columns, as titles and headings are above them.
	t := &table{rows: rows[min(len(rows)-1, max(len(rows)/2, mostTitles)):], width: usualWidth(rows)}
	if t.width < 2 {
		return nil, nil
	}
	numeric := t.columnsWhere(func(_ int, cells []string) bool { return all(cells, number.MatchString) })
	isData := func(r csv.Row) bool {
		return len(r.Fields) == t.width && len(numeric) > 0 && all(numeric, func(j int) bool { return number.MatchString(r.Fields[j]) || j > 0 && r.Fields[j] == "" })
	}
	top := rows[:min(len(rows), mostTitles)]
	first := slices.IndexFunc(top, func(r csv.Row) bool { return isData(r) && r.Fields[0] != "" && r.Fields[numeric[0]] != "" })
	// A column of names can look like numbers at the end of a short file, so a known heading counts for more.
	if named := slices.IndexFunc(top, func(r csv.Row) bool { return !isData(r) && slices.ContainsFunc(r.Fields, isTermHeading) }); named >= 0 && (first < 0 || named < first) {
		first = named + 1
	}
	if first < 0 || first == len(rows) {
		return nil, nil
	}
	if t.rows = rows[first:]; first > 0 {
		switch above := rows[first-1].Fields; {
		case len(above) >= t.width:
			t.heading = above
		case len(above) == t.width-1 && t.rows[0].Fields[0] == "1" && (len(above) > 1 || isTermHeading(above[0]) || above[0] == "x"):
			t.heading = append([]string{""}, above...) // R has no field for its row names
		case len(above) > 1 || !strings.Contains(above[0], " "):
			return nil, nil
		}
	}
	for _, r := range t.rows {
		if len(r.Fields) != t.width {
			return t, fmt.Errorf("line %d has %s, but others have %d; quote a name that holds the separator", r.Line, problem.Count(len(r.Fields), "field"), t.width)
		}
	}
	if t.heading == nil && len(t.textColumns()) == 0 && t.indexColumn(-1) < 0 {
		return nil, nil // names such as 1,000
	}
	return t, nil
}

func usualWidth(rows []csv.Row) (width int) {
	counts := map[int]int{}
	for _, r := range rows {
		if counts[len(r.Fields)]++; counts[len(r.Fields)] >= counts[width] {
			width = len(r.Fields)
		}
	}
	return width
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// columnsWhere tests the cells that are not empty, of each column that has some.
func (t *table) columnsWhere(test func(column int, cells []string) bool) (columns []int) {
	for j := range t.width {
		var cells []string
		for _, r := range t.rows {
			if len(r.Fields) == t.width && r.Fields[j] != "" {
				cells = append(cells, r.Fields[j])
			}
		}
		if len(cells) > 0 && test(j, cells) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (t *table) textColumns() []int {
	return t.columnsWhere(func(_ int, cells []string) bool { return !all(cells, number.MatchString) })
}

// span returns the least and greatest of a column of integers.
func (t *table) span(column int) (low, high int64, ok bool) {
	for i, r := range t.rows {
		n, err := parseIndex(r.Fields[column])
		if err != nil || strings.HasPrefix(r.Fields[column], "00") {
			return 0, 0, false
		}
		if i == 0 {
			low, high = n, n
		}
		low, high = min(low, n), max(high, n)
	}
	return low, high, true
}

// parseIndex also takes 3.0, as pandas writes integers that once had a gap.
func parseIndex(text string) (int64, error) {
	return strconv.ParseInt(strings.TrimSuffix(strings.TrimSuffix(text, ".0"), ",0"), 10, 64)
}

var countHeading = regexp.MustCompile(`(?i)^(df|tf|idf|n|docs|documents|.*(count|freq|frequency)s?)$`)

// indexColumn returns one that is named as such, or else the first whose integers start at 0, or -1.
func (t *table) indexColumn(names int) int {
	for j := range t.width {
		if t.heading != nil && j != names && isIndexHeading(t.heading[j]) && number.MatchString(t.rows[0].Fields[j]) {
			return j
		}
	}
	// pandas' row numbers come first, and count for less than another column of indices.
	found := -1
	for j := range t.width {
		if low, _, ok := t.span(j); ok && low == 0 && j != names && (t.heading == nil || !countHeading.MatchString(t.heading[j])) {
			if found < 0 || t.heading != nil && t.heading[found] == "" {
				found = j
			}
		}
	}
	return found
}

func (t *table) nameColumn() (int, error) {
	candidates := t.textColumns()
	named := t.columnsWhere(func(j int, _ []string) bool {
		return t.heading != nil && isTermHeading(t.heading[j]) && (len(candidates) == 0 || slices.Contains(candidates, j))
	})
	if len(named) > 0 || len(candidates) == 0 && slices.ContainsFunc(t.heading, isTermHeading) {
		candidates = named
	} else if index := t.indexColumn(-1); len(candidates) == 0 && index >= 0 {
		candidates = t.columnsWhere(func(j int, _ []string) bool { return j != index })
	}
	if len(candidates) != 1 {
		return 0, errors.New("cannot tell which column has the names; give that one, and no other, the heading term")
	}
	return candidates[0], nil
}

func (t *table) names(warn format.Warn) ([]string, error) {
	column, err := t.nameColumn()
	if err != nil {
		return nil, err
	}
	index := t.indexColumn(column)
	for j := 0; j < t.width && index < 0 && t.heading == nil; j++ {
		if low, high, ok := t.span(j); ok && low == 1 && high == int64(len(t.rows)) {
			return nil, fmt.Errorf("column %d runs from 1 to %d, but indices count from 0; renumber it, or add a heading such as index,term", j+1, high)
		}
	}
	names := make([]numberedName, len(t.rows))
	for i, r := range t.rows {
		if names[i] = (numberedName{int64(i), r.Fields[column]}); index >= 0 {
			if names[i].index, err = parseIndex(r.Fields[index]); err != nil {
				return nil, fmt.Errorf("line %d: the index %q is not a whole number", r.Line, r.Fields[index])
			}
		}
	}
	if !slices.ContainsFunc(names, func(n numberedName) bool { return n.index == 0 }) {
		warn("no name has the index 0; check that its indices and the input's count from the same number")
	}
	return placeNames(names)
}
