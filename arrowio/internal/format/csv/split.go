package csv

import (
	"bytes"
	"errors"
	"io"
)

// A Row is a record's fields without the spaces around them, and the line on which it starts.
type Row struct {
	Fields []string
	Line   int64
}

// Split returns the rows of UTF-8 text that are not blank, for a caller that has its own rules.
// With '\n' as the separator, each has one field. Quotes that do not pair up are text.
func Split(text []byte, separator byte) (rows []Row, err error) {
	for _, q := range []quoting{doubled, backslashed, unquoted} {
		if rows, err = split(newRecords(bytes.NewReader(text), dialect{separator, q})); err == nil {
			break
		}
	}
	return rows, err
}

func split(r *records) (rows []Row, _ error) {
	for {
		if err := r.next(); errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		if isBlank(r.fields) {
			continue
		}
		fields := make([]string, len(r.fields))
		for i, f := range r.fields {
			fields[i] = string(f.trimmed())
		}
		rows = append(rows, Row{fields, r.line})
	}
}
