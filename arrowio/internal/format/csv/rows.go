package csv

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"jfa-pipe/arrowio/internal/format/literal"
	"jfa-pipe/arrowio/internal/problem"
)

// dataRows are the records below the header, without the blank ones, each with one field for each name.
type dataRows struct {
	*records
	profile *Profile
	// skipped counts the blank rows amid the data that could be rows of nulls, and pending those since the last row.
	skipped, pending int64
	started          bool
}

func (p *Profile) dataRows(file *io.SectionReader) *dataRows {
	return &dataRows{records: newRecords(p.text(file), p.dialect), profile: p}
}

func (r *dataRows) next() error {
	p := r.profile
	for {
		if err := r.records.next(); err != nil {
			return err
		}
		switch n := len(r.fields); {
		case r.line < p.firstLine:
		case isBlank(r.fields):
			if n == len(p.names) && r.started {
				r.pending++
			}
		case n < p.needed && (row{fields: r.fields}).isComment(), r.repeatsHeader():
		case n < p.needed || n > len(p.names) && slices.ContainsFunc(r.fields[len(p.names):], field.filled):
			return r.ragged()
		default:
			for len(r.fields) < len(p.names) {
				r.fields = append(r.fields, field{})
			}
			r.fields, r.skipped, r.pending, r.started = r.fields[:len(p.names)], r.skipped+r.pending, 0, true
			return nil
		}
	}
}

// repeatsHeader finds the seams of files that were joined with cat.
func (r *dataRows) repeatsHeader() bool {
	same := func(f field, name string) bool { return string(f.trimmed()) == name }
	return len(r.fields) > 1 && slices.EqualFunc(r.fields, r.profile.names, same) && !isValue(r.fields[0])
}

func (r *dataRows) isUTF8() bool {
	if len(r.fields) > 2 && utf8.Valid(r.raw) {
		return true
	}
	return !slices.ContainsFunc(r.fields, func(f field) bool { return !utf8.Valid(f.text) })
}

func (r *dataRows) ragged() error {
	remedy := "give every row one field for each column, and quote text that holds the separator or a line break"
	if r.unfinished && len(r.fields) < r.profile.needed {
		remedy = "it is the last, so the file may be truncated"
	}
	var texts [][]byte
	for _, f := range r.fields[:min(len(r.fields), 20)] {
		texts = append(texts, f.text)
	}
	return fmt.Errorf("line %d, %s, has %s, but the table has %s (%s); %s", r.line, literal.Excerpt(bytes.Join(texts, []byte{r.separator})),
		problem.Count(len(r.fields), "field"), problem.Count(len(r.profile.names), "column"), problem.Abridge(r.profile.names, 4), remedy)
}
