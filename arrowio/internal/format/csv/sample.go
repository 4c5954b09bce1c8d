package csv

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

	"jfa-pipe/arrowio/internal/format/literal"
)

// A sample has at most sampleRows rows, and stops at sampleBytes once it has fewestRows.
const (
	sampleRows  = 200
	sampleBytes = 1 << 18
	fewestRows  = 8
)

// A row is a record that is not blank.
type row struct {
	fields []field
	line   int64
}

// A sample is the start of a file as one dialect reads it.
type sample struct {
	dialect
	rows []row
	// err is what ended the sample early.
	err error
	// width is the usual number of fields, and used leaves out the last ones if they are always empty.
	width, used int
	// body is the later half of the rows of that width, and columns what it holds.
	body    []row
	columns []evidence
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:ascii:]])"?[,;\t]*$`)

// sniff finds the dialect that makes the most regular table of a file's start.
func sniff(open func() io.Reader) *sample {
	lines := takeSample(open, noSeparator)
	if len(lines.rows) == 0 && lines.err == nil {
		return lines
	}
	first := newRecords(open(), dialect{noSeparator, unquoted})
	if first.next() == nil {
		if named := separatorLine.FindSubmatch(first.fields[0].text); named != nil {
			s := takeSample(open, named[1][0])
			s.rows = s.rows[min(1, len(s.rows)):]
			s.measure()
			return s
		}
	}
	if lines.quoting != unquoted && len(lines.columns) == 1 && lines.columns[0].holdsVectors() && lines.columns[0].texts == 0 {
		return lines
	}
	var best *sample
	for _, separator := range []byte("\t;|, ") {
		s := takeSample(open, separator)
		if errors.Is(s.err, errLongRecord) && separator != ' ' {
			return s
		}
		if s.isTable() && (best == nil || s.beats(best)) {
			best = s
		}
	}
	if best != nil {
		return best
	}
	return lines
}

// takeSample uses the first quoting that reads the sample, or else the usual one.
func takeSample(open func() io.Reader, separator byte) (usual *sample) {
	for _, q := range quotings(separator) {
		s := &sample{dialect: dialect{separator, q}}
		s.read(newRecords(open(), s.dialect))
		if s.measure(); !errors.Is(s.err, errStrayQuote) && (q == doubled || s.err == nil) {
			return s
		}
		if usual == nil {
			usual = s
		}
	}
	return usual
}

func (s *sample) read(r *records) {
	for size := 0; len(s.rows) < sampleRows && (size < sampleBytes || len(s.rows) < fewestRows) && size < maxRecordBytes; size += len(r.raw) {
		if err := r.next(); err != nil {
			if !errors.Is(err, io.EOF) {
				s.err = err
			}
			return
		}
		if !isBlank(r.fields) {
			fields := slices.Clone(r.fields)
			for i := range fields {
				fields[i].text = bytes.Clone(fields[i].text)
			}
			s.rows = append(s.rows, row{fields, r.line})
		}
	}
}

func (s *sample) measure() {
	counts := map[int]int{}
	s.width, s.used, s.body = 0, 0, nil
	for _, r := range s.rows {
		if n := len(r.fields); !r.isComment() || len(s.rows) == 1 {
			if counts[n]++; counts[n] > counts[s.width] || counts[n] == counts[s.width] && n > s.width {
				s.width = n
			}
		}
	}
	if s.width == 0 && len(s.rows) > 0 {
		s.width = len(s.rows[0].fields)
	}
	for _, r := range s.rows {
		if len(r.fields) == s.width {
			s.body, s.used = append(s.body, r), max(s.used, r.used())
		}
	}
	s.body, s.columns = s.body[len(s.body)/2:], make([]evidence, s.width)
	var cells cellReader
	for _, r := range s.body {
		for i, f := range r.fields {
			s.columns[i].add(&cells, f, r.line)
		}
	}
}

// used counts the fields up to the last that is filled.
func (r row) used() int {
	n := len(r.fields)
	for n > 0 && !r.fields[n-1].filled() {
		n--
	}
	return n
}

func (r row) isComment() bool {
	first := r.fields[0]
	return !first.quoted && (bytes.HasPrefix(first.text, []byte("# ")) || string(first.text) == "#")
}

func (s *sample) hasValues() bool { return slices.ContainsFunc(s.columns, evidence.holdsValues) }

// fits reports a row that has the table's width, give or take empty fields.
func (s *sample) fits(r row) bool { return len(r.fields) >= s.used && r.used() <= s.width }

// lacksRowName reports a row that could be R's header, which has no field for the row names.
func (s *sample) lacksRowName(r row) bool {
	return len(r.fields) == s.used-1 && (s.used > 2 || r.fields[0].quoted && s.body[0].fields[0].quoted)
}

// regularity is the share of rows that fit.
func (s *sample) regularity() float64 {
	fitting, all := 0, len(s.rows)
	for i, r := range s.rows {
		if s.fits(r) || i == 0 && s.lacksRowName(r) && !slices.ContainsFunc(r.fields, isValue) {
			fitting++
		}
	}
	if s.err != nil {
		all++
	}
	return float64(fitting) / float64(all)
}

func (s *sample) valueShare() float64 {
	n := 0
	for _, c := range s.columns {
		if c.holdsValues() {
			n++
		}
	}
	return float64(n) / float64(s.width)
}

func (s *sample) beats(other *sample) bool {
	if mine, theirs := s.regularity(), other.regularity(); mine != theirs {
		return mine > theirs && (s.separator != ' ' || s.valueShare() >= other.valueShare())
	}
	return s.separator != ' ' && s.valueShare() > other.valueShare()
}

// isTable tells columns from the commas and spaces within a single column.
func (s *sample) isTable() bool {
	if s.width < 2 {
		return false
	}
	first := s.rows[0]
	headed := s.fits(first) || s.lacksRowName(first)
	anyCell := func(test func(field) bool) bool {
		return slices.ContainsFunc(s.body, func(r row) bool { return slices.ContainsFunc(r.fields, test) })
	}
	switch {
	case s.separator == ' ':
		bareWord := func(f field) bool { return !f.quoted && !isValue(f) && !literal.IsNull(f.text) }
		return (s.hasValues() || anyCell(func(f field) bool { return f.quoted })) && (!anyCell(bareWord) || s.regularity() == 1)
	case s.separator == ',' && s.width == 2 && !headed && s.valueShare() == 1:
		// Under one name, 1,5 has a decimal comma.
		return slices.ContainsFunc(s.rows[1:], func(r row) bool { return len(r.fields) == 2 && !isValue(r.fields[1]) }) ||
			slices.ContainsFunc(s.columns, func(c evidence) bool { return c.has(sawFraction) })
	case s.hasValues():
		return true
	case !headed && len(s.rows) > 1 && s.rows[1].line == first.line+1 && !bytes.ContainsRune(first.fields[0].text, ' '):
		return false // one word right above the rows is a column's name, not a title
	case s.separator == '\t':
		return true
	}
	prose := anyCell(func(f field) bool { return !f.quoted && bytes.HasPrefix(f.text, []byte(" ")) })
	return !prose || headed && !first.isProse()
}

// isProse reports a row with more words in a field than a name would have, other than a survey's question.
func (r row) isProse() bool {
	const mostWords = 4
	return slices.ContainsFunc(r.fields, func(f field) bool {
		return len(bytes.Fields(f.text)) > mostWords && !bytes.HasSuffix(f.text, []byte("?"))
	})
}

// isValue reports a number, a boolean or a vector.
func isValue(f field) bool {
	var e evidence
	e.add(&cellReader{}, f, 0)
	return e.holdsValues()
}
