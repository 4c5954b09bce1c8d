package csv

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/arrowio/internal/format/literal"
)

// A heading is what stands above the data.
type heading struct {
	// names has an element for each column, which is empty if the header has none for it.
	names []string
	// absent is set where the file has no header, and the names are numbers.
	absent bool
	// firstLine is where the data starts.
	firstLine int64
	// spaced is set where a space follows each separator, and so is no part of the text.
	spaced bool
}

// findHeading passes over titles and comments to the header, if there is one.
func (s *sample) findHeading() (heading, error) {
	if !s.hasValues() {
		return s.headingOfText(), nil
	}
	data := slices.IndexFunc(s.rows, s.isData)
	if data < 0 {
		data = len(s.rows) - 1
	}
	if at := s.bestHeader(s.rows[:data]); at >= 0 && (s.isFull(s.rows[at]) || !s.namesByNumber(s.rows[data])) {
		return s.headed(at), nil
	}
	first := s.rows[data]
	if s.namesByNumber(first) {
		return s.headed(data), nil
	}
	if s.countsFromZero(first) {
		return heading{}, fmt.Errorf("line %d could be data, or the column numbers that pandas writes; put a header with names on the first line", first.line)
	}
	// Without a header, nothing shows that an earlier row is a title, unless it is a lone text.
	for _, r := range s.rows[:data] {
		title := r.used() == 1 && !isValue(r.fields[0]) && !literal.IsNull(r.fields[0].text) && (len(r.fields) == 1 || s.columns[0].holdsValues())
		if !r.isComment() && !title {
			return s.headless(r), nil
		}
	}
	return s.headless(first), nil
}

// isData reports a row with a value in most of the columns that hold values, nulls aside.
func (s *sample) isData(r row) bool {
	if !s.fits(r) || r.isComment() {
		return false
	}
	values, strays, words := 0, 0, 0
	for i, f := range r.fields[:min(len(r.fields), s.width)] {
		switch {
		case !s.columns[i].holdsValues() || literal.IsNull(f.trimmed()):
		case isValue(f):
			values++
		case isPlaceholder(f.trimmed()) && i > 0, bytes.ContainsAny(f.text, "#.") && bytes.ContainsAny(f.text, "0123456789"):
			strays++
		default:
			words++
		}
	}
	// A word among numbers is more likely a name, such as id, than a mistake in the first row.
	return values > strays && words == 0
}

// isFull reports a row that names every column that has cells, but for a leading index.
func (s *sample) isFull(r row) bool {
	if !s.fits(r) || r.isComment() {
		return false
	}
	named := false
	for i, f := range r.fields[:min(len(r.fields), s.width)] {
		if named = named || f.filled(); named && !f.filled() && s.columns[i].cells() > 0 {
			return false
		}
	}
	return named
}

// bestHeader picks among the rows above the data, or returns -1.
func (s *sample) bestHeader(above []row) int {
	// A title or a note is set off by a blank line, and in a single column it can only come first.
	from := 0
	for i := 1; i < len(above); i++ {
		if (above[i].line > above[i-1].line+1 || s.width == 1) && s.isFull(above[i]) {
			from = i
		}
	}
	if at := slices.IndexFunc(above[from:], s.isFull); at >= 0 {
		return from + at
	}
	for i, r := range slices.Backward(above) {
		comment := r.isComment()
		r = r.uncommented()
		if comment && s.fits(r) || !comment && (s.lacksRowName(r) || r.used() > 1) {
			return i
		}
	}
	return -1
}

// uncommented drops the # that np.savetxt puts before a header.
func (r row) uncommented() row {
	if !r.isComment() || len(r.fields) == 1 && len(r.fields[0].text) == 1 {
		return r
	}
	if len(r.fields[0].text) == 1 {
		return row{r.fields[1:], r.line}
	}
	return row{append([]field{{text: r.fields[0].text[2:]}}, r.fields[1:]...), r.line}
}

// numbersOf returns the integers that head the columns of values, or nil if there is anything else.
func (s *sample) numbersOf(r row) (numbers []int64) {
	for i, f := range r.fields[:min(len(r.fields), s.width)] {
		if s.columns[i].holdsValues() && (i > 0 || f.filled()) {
			n, ok := literal.Integer(f.trimmed())
			if !ok {
				return nil
			}
			numbers = append(numbers, n)
		}
	}
	return numbers
}

func consecutive(numbers []int64) bool {
	for i, n := range numbers {
		if n != numbers[0]+int64(i) {
			return false
		}
	}
	return len(numbers) > 0
}

func (s *sample) countsFromZero(r row) bool {
	numbers := s.numbersOf(r)
	return consecutive(numbers) && numbers[0] == 0 && len(numbers) == s.used
}

// namesByNumber reports a header such as 0,1,2,3 or id,2023,2024.
func (s *sample) namesByNumber(r row) bool {
	corner := string(r.fields[0].trimmed())
	if namesID(corner) || keyName.MatchString(corner) && !strings.Contains(corner, " ") && s.used > 3 {
		return true
	}
	if s.isScale(r) && !slices.ContainsFunc(s.body, s.isScale) {
		return true
	}
	numbers := s.numbersOf(r)
	if len(numbers) == 0 || len(slices.Compact(slices.Sorted(slices.Values(numbers)))) < len(numbers) {
		return false
	}
	// Integers above columns that never have one stand out, and so does a run too long for chance.
	const longRun = 4
	standOut := r.line < s.body[0].line && !slices.ContainsFunc(s.columns[min(1, s.width-1):], func(c evidence) bool { return c.holdsValues() && c.has(sawWhole) })
	switch {
	case corner == "":
		return s.columns[0].cells() == int64(len(s.body))
	case len(numbers) < s.used:
		years := numbers[0] >= 1900 && numbers[0] < 2100
		return consecutive(numbers) && ((standOut || years) && len(numbers) > 1 || len(numbers) >= longRun)
	}
	return s.countsFromZero(r) && (standOut || len(numbers) >= longRun) || standOut && len(numbers) >= longRun && slices.IsSorted(numbers)
}

// isScale reports a row of numbers that rise or fall, as the wavelengths above spectra do, for too long or too evenly to be chance.
func (s *sample) isScale(r row) bool {
	const longRun, evenRun = 10, 4
	var numbers []float64
	for i, f := range r.fields[:min(len(r.fields), s.width)] {
		if s.columns[i].holdsValues() && (i > 0 || f.filled()) {
			v, ok := literal.Float(bytes.Replace(f.trimmed(), []byte(","), []byte("."), 1))
			if !ok {
				return false
			}
			numbers = append(numbers, v)
		}
	}
	if len(numbers) < evenRun {
		return false
	}
	first, even, steady := numbers[1]-numbers[0], slices.ContainsFunc(numbers, func(v float64) bool { return v != math.Trunc(v) }), true
	for i, v := range numbers[1:] {
		step := (v - numbers[i]) / first
		even, steady = even && math.Abs(step-1) < 1e-6, steady && step > 0
	}
	return even || steady && len(numbers) >= longRun
}

// headingOfText is for a table of text alone, where only its look tells a header.
func (s *sample) headingOfText() heading {
	at := max(0, slices.IndexFunc(s.rows, func(r row) bool { return s.isFull(r) || s.lacksRowName(r) && !r.isComment() }))
	if at+1 < len(s.rows) {
		first, second := s.rows[at], s.rows[at+1]
		oneWordEach := !slices.ContainsFunc(second.fields, func(f field) bool { return bytes.ContainsRune(f.trimmed(), ' ') })
		if second.line > first.line+1 && s.isFull(second) && oneWordEach && bytes.ContainsRune(first.fields[0].trimmed(), ' ') {
			at++
		}
	}
	if s.rows[at].isProse() || s.recursBelow(at) {
		return s.headless(s.rows[at])
	}
	return s.headed(at)
}

// recursBelow reports a row with a field that several later rows have too, as a label does and a name does not.
func (s *sample) recursBelow(at int) bool {
	same := func(a, b field) bool { return bytes.Equal(a.text, b.text) }
	first := s.rows[at].fields
	for i, f := range first {
		again := 0
		for _, r := range s.rows[at+1:] {
			if f.filled() && len(r.fields) == len(first) && same(r.fields[i], f) && !slices.EqualFunc(r.fields, first, same) {
				again++
			}
		}
		if again > 1 {
			return true
		}
	}
	return false
}

func (s *sample) headed(at int) heading {
	header := s.rows[at].uncommented()
	h := heading{firstLine: header.line + 1, spaced: len(header.fields) > 1}
	if s.lacksRowName(header) && s.rowNamesDiffer(s.rows[at+1:]) {
		h.names = []string{""}
	}
	for i, f := range header.fields {
		h.names = append(h.names, string(f.trimmed()))
		h.spaced = h.spaced && (i == 0 || strings.HasPrefix(string(f.text), " "))
	}
	return h
}

// rowNamesDiffer checks what R promises, so that a header that merely lacks a name is an error.
func (s *sample) rowNamesDiffer(rows []row) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		seen[string(r.fields[0].text)] = true
	}
	return len(seen) == len(rows) && !s.columns[0].has(sawFraction)
}

func (s *sample) headless(first row) heading {
	h := heading{absent: true, firstLine: first.line}
	for i := range s.width {
		h.names = append(h.names, strconv.Itoa(i))
	}
	return h
}
