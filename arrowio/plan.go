package arrowio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/internal/fault"
)

// A use is a column that is read.
type use struct {
	arrow.Field
	// carried marks a column whose values go on to the output in their own type.
	carried bool
}

// A plan says which columns are read, and as what.
type plan struct {
	*survey
	opts  Options
	notes *notes

	layout Layout
	// uses starts with the feature columns, in the order of their flags.
	uses     []use
	features int
	// id, truth and keep index uses, or are -1.
	id, truth int
	keep      []int
	// implicitID is set when no flag chose the id.
	implicitID bool
	// terms is set when features have names in place of indices.
	terms bool
	// selects tells whether a column of a later part would be a wide table's feature.
	selects func(inputColumn) bool

	// roles holds the flag that has claimed a column, by the column's name.
	roles map[string]string
}

func checkOptions(o *Options) error {
	lists, long := o.Indices+o.Values != "", o.Row+o.Col+o.Slab+o.Value != ""
	switch {
	case o.Values != "" && o.Indices == "" && o.Row != "":
		return fault.Input("the long layout takes --value, not --values")
	case o.Value != "" && o.Row == "" && o.Indices != "":
		return fault.Input("--indices goes with --values, not --value")
	case lists && long || (lists || long) && len(o.Features) > 0:
		return fault.Input("name one layout: --indices and --values, or --features, or --row, --col and --value")
	case lists && (o.Indices == "" || o.Values == ""):
		return fault.Input("--indices and --values go together")
	case long && (o.Row == "" || o.Col == "" || o.Value == ""):
		return fault.Input("--row, --col and --value go together")
	}
	return nil
}

func newPlan(v *survey, opts Options, notes *notes) (*plan, error) {
	p := &plan{survey: v, opts: opts, notes: notes, id: -1, truth: -1, roles: map[string]string{}}
	if prefer := opts.Prefer; prefer != nil && !opts.namesLayout() && p.offers(*prefer) {
		p.opts = prefer.options(opts)
	}
	if prefer := opts.Prefer; prefer != nil && opts.ID == "" && prefer.ID != "" && !strings.HasPrefix(prefer.ID, unnamedIndex) &&
		len(v.names.find(prefer.ID)) == 1 {
		p.opts.ID = prefer.ID
	}
	if err := p.claimRoles(); err != nil {
		return nil, err
	}
	if !p.opts.namesLayout() {
		detected, err := p.detect()
		if err != nil {
			return nil, err
		}
		p.opts = detected.options(p.opts)
	}
	if err := p.useFeatures(); err != nil {
		return nil, err
	}
	p.features, p.layout.Detected = len(p.uses), !opts.namesLayout()
	return p, p.useCarried()
}

// offers reports whether the input has the columns of an earlier run's layout.
func (p *plan) offers(l Layout) bool {
	has := func(name string) bool { return len(p.names.find(name)) == 1 }
	names := slices.DeleteFunc(append([]string{l.Indices, l.Values, l.Row, l.Col, l.Slab, l.Value}, l.Features...),
		func(name string) bool { return name == "" })
	options := l.options(Options{})
	return len(names) > 0 && checkOptions(&options) == nil && !slices.ContainsFunc(names, func(name string) bool { return !has(name) })
}

// column finds the column that a flag names.
func (p *plan) column(flag, name string) (inputColumn, error) {
	switch found := p.names.find(name); len(found) {
	case 0:
		return inputColumn{}, fmt.Errorf("there is no column %q for %s. %s", name, flag, p.listing())
	case 1:
		return p.columns[found[0]], nil
	default:
		return inputColumn{}, fmt.Errorf("%s %s could mean %q or %q; spell it exactly, or rename one", flag, shellWord(name),
			p.columns[found[0]].Name, p.columns[found[1]].Name)
	}
}

func (p *plan) listing() string {
	var described []string
	for _, c := range p.columns {
		if !c.rowNumber {
			described = append(described, fmt.Sprintf("%s (%s)", printable(c.Name), typeName(c.Type)))
		}
	}
	if len(described) == 0 {
		return "The table has no columns"
	}
	return "The columns are: " + abridge(described, 24)
}

// splitLists reads a,b as two names, unless a column is called that.
func (p *plan) splitLists(names []string) (split []string) {
	for _, name := range names {
		if len(p.names.find(name)) > 0 {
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
func (p *plan) claimRoles() error {
	claim := func(flag string, name *string) error {
		if *name == "" {
			return nil
		}
		c, err := p.column(flag, *name)
		*name, p.roles[c.Name] = c.Name, flag
		return err
	}
	p.opts.Keep = p.splitLists(p.opts.Keep)
	for i := range p.opts.Keep {
		if err := claim("--keep", &p.opts.Keep[i]); err != nil {
			return err
		}
	}
	if err := claim("--id", &p.opts.ID); err != nil {
		return err
	}
	return claim("--truth", &p.opts.Truth)
}

// feature adds a feature column, which must be what the flag takes.
func (p *plan) feature(flag, name, wanted string, accepts func(arrow.DataType) bool) (string, error) {
	c, err := p.column(flag, name)
	switch {
	case err != nil:
		return "", err
	case !accepts(c.Type) && !isNullType(c.Type):
		return "", fmt.Errorf("column %q is %s, but %s takes %s. %s", c.Name, typeName(c.Type), flag, wanted, p.listing())
	case p.roles[c.Name] == "--truth" && flag != "--row":
		return "", fmt.Errorf("column %q is named by both %s and --truth; the truth must have no effect on the fit", c.Name, flag)
	case p.layout.Kind != KindWide && slices.ContainsFunc(p.uses, func(u use) bool { return u.Name == c.Name }):
		return "", fmt.Errorf("column %q is named twice; %s needs a column of its own", c.Name, flag)
	}
	p.uses = append(p.uses, use{Field: c.Field})
	return c.Name, nil
}

func (p *plan) useFeatures() (err error) {
	switch {
	case p.opts.Indices != "":
		return p.useSparseLists()
	case p.opts.Row != "":
		return p.useLong()
	}
	names, err := p.expandFeatures()
	if err != nil {
		return err
	}
	if c, err := p.column("--features", names[0]); err == nil && len(names) == 1 && !isNumber(c.Type) && !isNullType(c.Type) {
		return p.useVector(c)
	}
	p.layout.Kind, p.layout.Features = KindWide, names
	for _, name := range names {
		if _, err := p.feature("--features", name, "several columns only if they are numeric or boolean", isNumber); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) useSparseLists() (err error) {
	l := &p.layout
	l.Kind = KindSparseLists
	l.Indices, err = p.feature("--indices", p.opts.Indices, "a list of integers or strings", func(t arrow.DataType) bool {
		return formOf(t).name == formList
	})
	if err != nil {
		return err
	}
	p.terms = formOf(p.uses[0].Type).terms
	l.Values, err = p.feature("--values", p.opts.Values, "a list of numbers", isNumberList)
	return err
}

func isNumberList(t arrow.DataType) bool { return formOf(t).name == formList && !formOf(t).terms }

// vectorForm returns the published name of a vector column's form, or "".
func vectorForm(t arrow.DataType) string {
	switch f := formOf(t); {
	case f.name == formText && !isUTF8(t):
		return formImage
	case f.name == formText || f.name == formNumber || f.name == formNull || f.name == formList && f.terms:
		return ""
	default:
		return f.name
	}
}

func (p *plan) useVector(c inputColumn) error {
	p.layout.Kind, p.layout.Form, p.layout.Features = KindVector, vectorForm(c.Type), []string{c.Name}
	p.terms = formOf(c.Type).terms && p.layout.Form != formImage
	wanted := "a list of numbers, a map to numbers, a struct of indices and values, a Spark vector, an image, or numeric columns"
	if f := formOf(c.Type); f.name == formText || f.name == formList {
		wanted = "numbers: count the terms first, into rows of document, term and count"
	}
	_, err := p.feature("--features", c.Name, wanted, func(t arrow.DataType) bool { return vectorForm(t) != "" })
	return err
}

func (p *plan) useLong() (err error) {
	l := &p.layout
	l.Kind = KindLong
	key := func(flag, name string) (string, error) {
		name, err := p.feature(flag, name, "keys such as integers or strings", isScalar)
		if err == nil {
			p.uses[len(p.uses)-1] = use{Field: carriedField(p.uses[len(p.uses)-1].Field), carried: true}
		}
		return name, err
	}
	if l.Row, err = key("--row", p.opts.Row); err != nil {
		return err
	}
	if p.opts.Slab != "" {
		l.Kind = KindTensor
		if l.Col, err = key("--col", p.opts.Col); err == nil {
			l.Slab, err = key("--slab", p.opts.Slab)
		}
	} else {
		l.Col, err = p.feature("--col", p.opts.Col, "integers or strings; cast it", func(t arrow.DataType) bool {
			return isNumber(t) || isText(t)
		})
	}
	if err != nil {
		return err
	}
	p.terms = isText(p.uses[1].Type)
	l.Value, err = p.feature("--value", p.opts.Value, "numbers", isNumber)
	return err
}

func (p *plan) isLong() bool { return p.layout.Kind == KindLong || p.layout.Kind == KindTensor }
