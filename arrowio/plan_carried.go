package arrowio

import (
	"fmt"
	"slices"
	"strings"
)

// useCarried adds the truth, the kept columns and, last, the id.
func (p *plan) useCarried() (err error) {
	carry := func(flag, name string) (int, error) {
		c, err := p.column(flag, name)
		if err == nil && !isScalar(c.Type) && (flag != "--keep" || p.isLong()) {
			err = fmt.Errorf("column %q is %s, but %s takes a scalar column here", c.Name, typeName(c.Type), flag)
		}
		if err != nil {
			return -1, err
		}
		p.uses = append(p.uses, use{Field: carriedField(c.Field), carried: true})
		return len(p.uses) - 1, nil
	}
	if p.opts.Truth != "" {
		if p.truth, err = carry("--truth", p.opts.Truth); err != nil {
			return err
		}
	}
	for i, name := range p.opts.Keep {
		if !slices.Contains(p.opts.Keep[:i], name) {
			at, err := carry("--keep", name)
			if err != nil {
				return err
			}
			p.keep = append(p.keep, at)
		}
	}
	id := p.opts.ID
	if p.implicitID = id == ""; p.implicitID {
		id = p.defaultID()
	}
	if id == "" || id == p.layout.Row {
		p.layout.ID = p.layout.Row
		return nil
	}
	p.layout.ID = id
	p.id, err = carry("--id", id)
	return err
}

// defaultID returns "" for the row key or the row number.
func (p *plan) defaultID() string {
	usable := func(c inputColumn) bool {
		feature := slices.ContainsFunc(p.uses[:p.features], func(u use) bool { return u.Name == c.Name })
		// A folder such as id=7 more likely names a job than a sample.
		folder := c.partition && c.generate != nil
		return isScalar(c.Type) && !folder && (!feature || c.Name == p.layout.Row)
	}
	if found := p.names.find("id"); len(found) == 1 && usable(p.columns[found[0]]) {
		return p.columns[found[0]].Name
	}
	var levels []string
	for i, c := range p.columns {
		if c.index && !c.rowNumber && p.everywhere[i] && usable(c) {
			levels = append(levels, c.Name)
		}
	}
	switch {
	case len(levels) == 1 && (!p.isLong() || !strings.HasPrefix(levels[0], unnamedIndex)):
		return levels[0]
	case len(levels) > 1 && !p.isLong():
		p.notes.warn("the pandas index has several levels (%s), so the ids are row numbers; choose one with --id, or carry them with --keep",
			abridge(levels, 5))
	}
	return ""
}
