package layouts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
)

// A Use is a column that is read.
type Use struct {
	arrow.Field
	// Carried marks a column whose values go on to the output in their own type.
	Carried bool
}

// A Plan says which columns are read, and as what.
type Plan struct {
	*Survey
	Opts    Options
	notes   *problem.Notes
	glimpse Glimpse

	Layout Layout
	// Uses starts with the feature columns, in the order of their flags.
	Uses     []Use
	Features int
	// ID, truth and keep index uses, or are -1.
	ID, Truth int
	Keep      []int
	// ImplicitID is set when no flag chose the id.
	ImplicitID bool
	// Terms is set when features have names in place of indices.
	Terms bool
	// selects tells whether a column of a later part would be a wide table's feature.
	selects func(tables.Column) bool

	// roles holds the flag that has claimed a column, by the column's name.
	roles map[string]string
}

func NewPlan(v *Survey, opts Options, glimpse Glimpse, notes *problem.Notes) (*Plan, error) {
	p := &Plan{Survey: v, Opts: opts, notes: notes, glimpse: glimpse, ID: -1, Truth: -1, roles: map[string]string{}}
	if prefer := opts.Prefer; prefer != nil && !opts.namesLayout() && p.offers(*prefer) {
		p.Opts = prefer.options(opts)
	}
	if prefer := opts.Prefer; prefer != nil && opts.ID == "" && prefer.ID != "" && !tables.IsUnnamedIndex(prefer.ID) &&
		len(v.Names.Find(prefer.ID)) == 1 {
		p.Opts.ID = prefer.ID
	}
	if err := p.claimRoles(); err != nil {
		return nil, err
	}
	if !p.Opts.namesLayout() {
		detected, err := p.detect()
		if err != nil {
			return nil, err
		}
		p.Opts = detected.options(p.Opts)
	}
	if err := p.useFeatures(); err != nil {
		return nil, err
	}
	p.Features, p.Layout.Detected = len(p.Uses), !opts.namesLayout()
	return p, p.useCarried()
}

// offers reports whether the input has the columns of an earlier run's layout.
func (p *Plan) offers(l Layout) bool {
	has := func(name string) bool { return len(p.Names.Find(name)) == 1 }
	names := slices.DeleteFunc(slices.Concat([]string{l.Indices, l.Values, l.Row, l.Col, l.Slab, l.Value}, l.Features, l.Text),
		func(name string) bool { return name == "" })
	options := l.options(Options{})
	return len(names) > 0 && CheckOptions(&options) == nil && !slices.ContainsFunc(names, func(name string) bool { return !has(name) })
}

// column finds the column that a flag names.
func (p *Plan) column(flag, name string) (tables.Column, error) {
	switch found := p.Names.Find(name); len(found) {
	case 0:
		return tables.Column{}, fmt.Errorf("there is no column %q for %s. %s", name, flag, p.listing())
	case 1:
		return p.Columns[found[0]], nil
	default:
		if p.Columns[found[0]].Name == p.Columns[found[1]].Name {
			return tables.Column{}, fmt.Errorf("several columns are called %q, as under a header of two lines; give each a name of its own", name)
		}
		return tables.Column{}, fmt.Errorf("%s %s could mean %q or %q; spell it exactly, or rename one", flag, problem.ShellWord(name),
			p.Columns[found[0]].Name, p.Columns[found[1]].Name)
	}
}

func (p *Plan) listing() string {
	var described []string
	for _, c := range p.Columns {
		if !c.RowNumber {
			described = append(described, fmt.Sprintf("%s (%s)", problem.Printable(c.Name), columnar.TypeName(c.Type)))
		}
	}
	if len(described) == 0 {
		return "The table has no columns"
	}
	return "The columns are: " + problem.Abridge(described, 24)
}

// splitLists reads a,b as two names, unless a column is called that.
func (p *Plan) splitLists(names []string) (split []string) {
	for _, name := range names {
		if len(p.Names.Find(name)) > 0 {
			split = append(split, name)
			continue
		}
		for piece := range strings.SplitSeq(name, ",") {
			if piece = strings.TrimSpace(piece); piece != "" {
				split = append(split, piece)
			}
		}
	}
	return split
}

// claimRoles sets aside the columns of --id, --truth and --keep.
func (p *Plan) claimRoles() error {
	claim := func(flag string, name *string) error {
		if *name == "" {
			return nil
		}
		c, err := p.column(flag, *name)
		*name, p.roles[c.Name] = c.Name, flag
		return err
	}
	p.Opts.Keep = p.splitLists(p.Opts.Keep)
	for i := range p.Opts.Keep {
		if err := claim("--keep", &p.Opts.Keep[i]); err != nil {
			return err
		}
	}
	if err := claim("--id", &p.Opts.ID); err != nil {
		return err
	}
	return claim("--truth", &p.Opts.Truth)
}

// feature adds a feature column, which must be what the flag takes.
func (p *Plan) feature(flag, name, wanted string, accepts func(arrow.DataType) bool) (string, error) {
	c, err := p.column(flag, name)
	switch {
	case err != nil:
		return "", err
	case !accepts(c.Type) && !columnar.IsNullType(c.Type):
		return "", fmt.Errorf("column %q is %s, but %s takes %s. %s", c.Name, columnar.TypeName(c.Type), flag, wanted, p.listing())
	case p.roles[c.Name] == "--truth" && flag != "--row":
		return "", fmt.Errorf("column %q is named by both %s and --truth; the truth must have no effect on the fit", c.Name, flag)
	case p.Layout.Kind != KindWide && slices.ContainsFunc(p.Uses, func(u Use) bool { return u.Name == c.Name }):
		return "", fmt.Errorf("column %q is named twice; %s needs a column of its own", c.Name, flag)
	}
	p.Uses = append(p.Uses, Use{Field: c.Field})
	return c.Name, nil
}

func (p *Plan) useFeatures() (err error) {
	switch {
	case p.Opts.Indices != "":
		return p.useSparseLists()
	case len(p.Opts.Text) > 0:
		return p.useText()
	case p.Opts.Row != "":
		return p.useLong()
	}
	names, err := p.expandFeatures()
	if err != nil {
		return err
	}
	if c, err := p.column("--features", names[0]); err == nil && len(names) == 1 && !columnar.IsNumber(c.Type) && !columnar.IsNullType(c.Type) {
		return p.useVector(c)
	}
	p.Layout.Kind, p.Layout.Features = KindWide, names
	for _, name := range names {
		if _, err := p.feature("--features", name, "several columns only if they are numeric or boolean", columnar.IsNumber); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) useSparseLists() (err error) {
	l := &p.Layout
	l.Kind = KindSparseLists
	l.Indices, err = p.feature("--indices", p.Opts.Indices, "a list of integers or strings", func(t arrow.DataType) bool {
		return FormOf(t).Name == formList
	})
	if err != nil {
		return err
	}
	p.Terms = FormOf(p.Uses[0].Type).terms
	l.Values, err = p.feature("--values", p.Opts.Values, "a list of numbers", isNumberList)
	return err
}

func isNumberList(t arrow.DataType) bool { return FormOf(t).Name == formList && !FormOf(t).terms }

// vectorForm returns the published name of a vector column's form, or "".
func vectorForm(t arrow.DataType) string {
	switch f := FormOf(t); {
	case f.Name == formText && !columnar.IsUTF8(t):
		return FormImage
	case f.Name == formText || f.Name == formNumber || f.Name == formNull || f.Name == formList && f.terms:
		return ""
	default:
		return f.Name
	}
}

func (p *Plan) useVector(c tables.Column) error {
	p.Layout.Kind, p.Layout.Form, p.Layout.Features = KindVector, vectorForm(c.Type), []string{c.Name}
	p.Terms = FormOf(c.Type).terms && p.Layout.Form != FormImage
	wanted := "a list of numbers, a map to numbers, a struct of indices and values, a Spark vector, an image, or numeric columns"
	switch FormOf(c.Type).Name {
	case formText:
		wanted = "numbers; for raw text, pass " + Flags(Layout{Text: []string{c.Name}})
	case formList:
		wanted = "numbers: count the terms first, into rows of document, term and count"
	}
	_, err := p.feature("--features", c.Name, wanted, func(t arrow.DataType) bool { return vectorForm(t) != "" })
	return err
}

func (p *Plan) useLong() (err error) {
	l := &p.Layout
	l.Kind = KindLong
	key := func(flag, name string) (string, error) {
		name, err := p.feature(flag, name, "keys such as integers or strings", columnar.IsScalar)
		if err == nil {
			p.Uses[len(p.Uses)-1] = Use{Field: columnar.CarriedField(p.Uses[len(p.Uses)-1].Field), Carried: true}
		}
		return name, err
	}
	if l.Row, err = key("--row", p.Opts.Row); err != nil {
		return err
	}
	if p.Opts.Slab != "" {
		l.Kind = KindTensor
		if l.Col, err = key("--col", p.Opts.Col); err == nil {
			l.Slab, err = key("--slab", p.Opts.Slab)
		}
	} else {
		l.Col, err = p.feature("--col", p.Opts.Col, "integers or strings; cast it", func(t arrow.DataType) bool {
			return columnar.IsNumber(t) || columnar.IsText(t)
		})
	}
	if err != nil {
		return err
	}
	p.Terms = columnar.IsText(p.Uses[1].Type)
	l.Value, err = p.feature("--value", p.Opts.Value, "numbers", columnar.IsNumber)
	return err
}

func (p *Plan) IsLong() bool { return p.Layout.Kind == KindLong || p.Layout.Kind == KindTensor }
