package arrowio

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// setAside reports the columns that neither detection nor a pattern makes a feature.
func (p *plan) setAside(c inputColumn) bool {
	role := p.roles[c.Name]
	// y is a label, except beside x.
	coordinate := func() bool { return len(p.names.find("x")) > 0 }
	return c.index || c.partition || role == "--id" || role == "--truth" || identifies(c.Name) ||
		strings.EqualFold(c.Name, "y") && !coordinate()
}

// noteSetAside tells the user about numeric columns that were left out on a guess.
func (p *plan) noteSetAside(columns []inputColumn) {
	var names []string
	for _, c := range columns {
		if isNumber(c.Type) && !c.index && c.generate == nil && p.roles[c.Name] == "" && !strings.EqualFold(c.Name, "id") {
			names = append(names, c.Name)
		}
	}
	if len(names) > 0 {
		p.notes.warn("left out of the features, being named like an id, a label or a partition folder: %s; "+
			"to use such a column, name it exactly with --features",
			abridge(names, 8))
	}
}

// expandFeatures returns the columns that --features names, in the table's order.
func (p *plan) expandFeatures() ([]string, error) {
	chosen := make(map[string]bool)
	var selectors []func(inputColumn) bool
	var aside []inputColumn
	for _, pattern := range p.splitLists(p.opts.Features) {
		if len(p.names.find(pattern)) > 0 || !strings.ContainsAny(pattern, "*?[") {
			c, err := p.column("--features", pattern)
			if err != nil {
				return nil, err
			}
			chosen[c.Name] = true
			continue
		}
		expression := p.matchingExpression(pattern)
		if expression == nil {
			return nil, fmt.Errorf("no column matches --features %s. %s", shellWord(pattern), p.listing())
		}
		// A bare * means all that can be a feature; any other pattern means what it matches.
		matches := func(c inputColumn) bool {
			return expression.MatchString(c.Name) && (pattern != "*" || isNumber(c.Type) && p.roles[c.Name] == "")
		}
		selectors = append(selectors, matches)
		for _, c := range p.columns {
			if matches(c) && p.setAside(c) {
				aside = append(aside, c)
			} else if matches(c) {
				chosen[c.Name] = true
			}
		}
	}
	p.noteSetAside(slices.DeleteFunc(aside, func(c inputColumn) bool { return chosen[c.Name] }))
	if selectors != nil {
		p.selects = func(c inputColumn) bool {
			return !p.setAside(c) && slices.ContainsFunc(selectors, func(matches func(inputColumn) bool) bool { return matches(c) })
		}
	}
	var names []string
	for _, c := range p.columns {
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
func (p *plan) matchingExpression(pattern string) *regexp.Regexp {
	for _, foldCase := range []bool{false, true} {
		e := compilePattern(pattern, foldCase)
		if e != nil && slices.ContainsFunc(p.columns, func(c inputColumn) bool { return e.MatchString(c.Name) }) {
			return e
		}
	}
	return nil
}
