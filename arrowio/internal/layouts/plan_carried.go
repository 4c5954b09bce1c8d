package layouts

import (
	"fmt"
	"slices"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
)

// useCarried adds the truth, the kept columns and, last, the id.
func (p *Plan) useCarried() (err error) {
	carry := func(flag, name string) (int, error) {
		c, err := p.column(flag, name)
		if err == nil && !columnar.IsScalar(c.Type) && (flag != "--keep" || p.IsLong()) {
			err = fmt.Errorf("column %q is %s, but %s takes a scalar column here", c.Name, columnar.TypeName(c.Type), flag)
		}
		if err != nil {
			return -1, err
		}
		p.Uses = append(p.Uses, Use{Field: columnar.KeptField(c.Field), Carried: true})
		return len(p.Uses) - 1, nil
	}
	if p.Opts.Truth != "" {
		if p.Truth, err = carry("--truth", p.Opts.Truth); err != nil {
			return err
		}
	}
	for i, name := range p.Opts.Keep {
		if !slices.Contains(p.Opts.Keep[:i], name) {
			at, err := carry("--keep", name)
			if err != nil {
				return err
			}
			p.Keep = append(p.Keep, at)
		}
	}
	id := p.Opts.ID
	if p.ImplicitID = id == ""; p.ImplicitID {
		id = p.defaultID()
	}
	if id == "" || id == p.Layout.Row {
		p.Layout.ID = p.Layout.Row
		return nil
	}
	p.Layout.ID = id
	p.ID, err = carry("--id", id)
	return err
}

// defaultID returns "" for the row key or the row number.
func (p *Plan) defaultID() string {
	usable := func(c tables.Column) bool {
		feature := slices.ContainsFunc(p.Uses[:p.Features], func(u Use) bool { return u.Name == c.Name })
		// A folder such as id=7 more likely names a job than a sample.
		folder := c.Partition && c.Generate != nil
		return columnar.IsScalar(c.Type) && !folder && (!feature || c.Name == p.Layout.Row)
	}
	if found := p.Names.Find("id"); len(found) == 1 && usable(p.Columns[found[0]]) {
		return p.Columns[found[0]].Name
	}
	var levels []string
	for i, c := range p.Columns {
		if c.Index && !c.RowNumber && p.everywhere[i] && usable(c) {
			levels = append(levels, c.Name)
		}
	}
	switch {
	case len(levels) == 1 && (!p.IsLong() || !tables.IsUnnamedIndex(levels[0])):
		return levels[0]
	case len(levels) > 1 && !p.IsLong():
		p.notes.Warn("the pandas index has several levels (%s), so the ids are row numbers; choose one with --id, or carry them with --keep",
			problem.Abridge(levels, 5))
	}
	return ""
}
