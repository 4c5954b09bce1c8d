// Package csv reads delimited text. A first pass over the whole file settles
// the columns' types, so that no late row can contradict them; a second decodes.
package csv

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"jfa-pipe/arrowio/internal/format/charset"
	"jfa-pipe/arrowio/internal/format/literal"
	"jfa-pipe/arrowio/internal/problem"
)

// A Profile is what the first pass learns of a file.
type Profile struct {
	encoding charset.Encoding
	dialect
	heading
	// needed counts the fields that each row must have.
	needed int

	rows     int64
	columns  []evidence
	warnings []string
	// quotedRows is as in records.
	quotedRows bool
}

var (
	jsonStart    = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*([-\d\[\]{"]|$))`)
	foreignStart = regexp.MustCompile(`^(%%MatrixMarket|%PDF|version https://git-lfs|\s*<[?!a-zA-Z][^,;\t]*>)`)
)

// Matches reports whether a file's first bytes are text that is in no other known format.
func Matches(head []byte) bool {
	text, ok := charset.Start(head)
	const longLine = 1000
	return ok && (bytes.ContainsAny(text, "\n\r\t,;") || len(text) > longLine) && !jsonStart.Match(text) && !foreignStart.Match(text)
}

var errNotUTF8 = errors.New("the text is not UTF-8")

// Scan makes the first pass.
func Scan(ctx context.Context, file *io.SectionReader) (*Profile, error) {
	head := make([]byte, min(file.Size(), 4096))
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	encoding := charset.Detect(head)
	if err := encoding.Check(file.Size()); err != nil {
		return nil, err
	}
	p, err := scanAs(ctx, file, encoding)
	if !errors.Is(err, errNotUTF8) {
		return p, err
	}
	if encoding, err = charset.Legacy(io.NewSectionReader(file, 0, file.Size())); err != nil {
		return nil, err
	}
	if p, err = scanAs(ctx, file, encoding); err == nil {
		p.warnings = append(p.warnings, charset.GuessWarning)
	}
	return p, err
}

func scanAs(ctx context.Context, file *io.SectionReader, encoding charset.Encoding) (*Profile, error) {
	p := &Profile{encoding: encoding}
	s := sniff(func() io.Reader { return p.text(file) })
	if len(s.rows) == 0 {
		return nil, cmp.Or(s.err, errors.New("it has only blank lines; check the step that writes it"))
	}
	var err error
	if p.heading, err = s.findHeading(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(p.names, func(name string) bool { return !utf8.ValidString(name) }) {
		return nil, errNotUTF8
	}
	for p.needed = len(p.names); p.needed > 1 && p.names[p.needed-1] == ""; {
		p.needed--
	}
	p.dialect = s.dialect
	err = p.survey(ctx, file)
	// The first quote within quotes may come after the sample.
	for _, q := range quotings(p.separator)[p.quoting+1:] {
		if !errors.Is(err, errStrayQuote) {
			break
		}
		p.quoting = q
		if again := p.survey(ctx, file); again == nil || errors.Is(again, errNotUTF8) {
			return p, again
		}
	}
	// Where each line is a whole row without them, two quotes are more likely terms than the ends of one text.
	if plain := *p; err == nil && p.quotedRows {
		if plain.quoting = unquoted; plain.survey(ctx, file) == nil {
			return &plain, nil
		}
	}
	return p, err
}

func (p *Profile) text(file *io.SectionReader) io.Reader {
	return p.encoding.Reader(io.NewSectionReader(file, 0, file.Size()))
}

func (p *Profile) survey(ctx context.Context, file *io.SectionReader) error {
	p.rows, p.columns, p.warnings = 0, make([]evidence, len(p.names)), nil
	r := p.dataRows(file)
	var cells cellReader
	var totalLine int64
	for ; ; p.rows++ {
		if err := r.next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if p.rows%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if !r.isUTF8() {
			return errNotUTF8
		}
		for i, f := range r.fields {
			p.columns[i].add(&cells, f, r.line)
		}
		first := r.fields[0].trimmed()
		if index := &p.columns[0]; !index.has(sawDisorder) {
			if n, ok := literal.Integer(first); !ok || n != p.rows {
				index.sights |= sawDisorder
			}
		}
		if totalLine = 0; len(first) <= len("grand total") && totalNames[string(first)] && len(p.names) > 1 {
			totalLine = r.line
		}
	}
	p.quotedRows = r.quotedRows
	p.warnIf(totalLine > 0, "its last row, on line %d, looks like a row of totals, but is read as data; delete it if it is one", totalLine)
	p.warnIf(r.unfinished && p.rows > 0, "its last line has no line end; if the file was cut short, its last value may be too")
	p.warnIf(r.skipped > 0, "skipped %s without any value, which row numbers do not count", problem.Count(r.skipped, "row"))
	p.warnIf(p.absent && slices.ContainsFunc(p.columns, func(e evidence) bool { return e.texts > 0 }),
		"line %d looks like data and not like a header, so the columns are called 0, 1 and so on", p.firstLine)
	fractions := slices.DeleteFunc(slices.Clone(p.names), func(name string) bool {
		return literal.Spell([]byte(name)) == literal.NotNumber || !strings.Contains(name, ".")
	})
	p.warnIf(2*len(fractions) > len(p.names) && !namesID(p.names[0]), "line %d is read as the header, though it has mostly numbers; add a header if it is data", p.firstLine-1)
	return nil
}

var totalNames = map[string]bool{"Total": true, "TOTAL": true, "Totals": true, "Grand Total": true, "Sum": true, "Summe": true, "Gesamt": true}

func (p *Profile) warnIf(due bool, format string, args ...any) {
	if due {
		p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
	}
}

// A Union pools the evidence of an input's parts, so that a column has one type in all of them.
type Union map[string]*evidence

func (u Union) of(name string) *evidence {
	if u[name] == nil {
		u[name] = &evidence{}
	}
	return u[name]
}

func (u Union) Add(p *Profile) {
	for i, name := range p.columnNames() {
		u.of(name).merge(p.columns[i])
	}
}

// AddText notes a string column of a part in another format.
func (u Union) AddText(name string) { u.of(name).sights |= sawText }
