package layouts

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
)

// setAside reports the columns that neither detection nor a pattern makes a feature.
func (p *Plan) setAside(c tables.Column) bool {
	role := p.roles[c.Name]
	// y is a label, except beside x.
	coordinate := func() bool { return len(p.Names.Find("x")) > 0 }
	return c.Index || c.Partition || role == "--id" || role == "--truth" || identifies(c.Name) ||
		strings.EqualFold(c.Name, "y") && !coordinate()
}

// noteSetAside tells the user about numeric columns that were left out on a guess.
func (p *Plan) noteSetAside(columns []tables.Column) {
	var names []string
	for _, c := range columns {
		if columnar.IsNumber(c.Type) && !c.Index && c.Generate == nil && p.roles[c.Name] == "" && !strings.EqualFold(c.Name, "id") {
			names = append(names, c.Name)
		}
	}
	if len(names) > 0 {
		p.notes.Warn("left out of the features, being named like an id, a label or a partition folder: %s; "+
			"to use such a column, name it exactly with --features",
			problem.Abridge(names, 8))
	}
}

// expandFeatures returns the columns that --features names, in the table's order.
func (p *Plan) expandFeatures() ([]string, error) {
	chosen := make(map[string]bool)
	var selectors []func(tables.Column) bool
	var aside []tables.Column
	for _, pattern := range p.splitLists(p.Opts.Features) {
		if len(p.Names.Find(pattern)) > 0 || !strings.ContainsAny(pattern, "*?[") {
			c, err := p.column("--features", pattern)
			if err != nil {
				return nil, err
			}
			chosen[c.Name] = true
			continue
		}
		expression := p.matchingExpression(pattern)
		if expression == nil {
			return nil, fmt.Errorf("no column matches --features %s. %s", problem.ShellWord(pattern), p.listing())
		}
		// A bare * means all that can be a feature; any other pattern means what it matches.
		matches := func(c tables.Column) bool {
			return expression.MatchString(c.Name) && (pattern != "*" || columnar.IsNumber(c.Type) && p.roles[c.Name] == "")
		}
		selectors = append(selectors, matches)
		for _, c := range p.Columns {
			if matches(c) && p.setAside(c) {
				aside = append(aside, c)
			} else if matches(c) {
				chosen[c.Name] = true
			}
		}
	}
	p.noteSetAside(slices.DeleteFunc(aside, func(c tables.Column) bool { return chosen[c.Name] }))
	if selectors != nil {
		p.selects = func(c tables.Column) bool {
			return !p.setAside(c) && slices.ContainsFunc(selectors, func(matches func(tables.Column) bool) bool { return matches(c) })
		}
	}
	var names []string
	for _, c := range p.Columns {
		if chosen[c.Name] {
			names = append(names, c.Name)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("--features matches no numeric column but ids, labels and partition keys; name columns exactly. %s", p.listing())
	}
	return names, nil
}

// matchingExpression ignores case only if nothing matches otherwise, and is nil if still nothing does.
func (p *Plan) matchingExpression(pattern string) *regexp.Regexp {
	for _, foldCase := range []bool{false, true} {
		e := compilePattern(pattern, foldCase)
		if e != nil && slices.ContainsFunc(p.Columns, func(c tables.Column) bool { return e.MatchString(c.Name) }) {
			return e
		}
	}
	return nil
}
