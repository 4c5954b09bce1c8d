package layouts

import (
	"fmt"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/tables"
)

// Bind finds the plan's columns in a part, and holds them to the first part's types.
func (p *Plan) Bind(t *tables.Table) ([]int, error) {
	const remedy = "the parts' schemas disagree, so rewrite them alike or read them separately"
	names := indexColumns(t.Columns)
	bound := make([]int, len(p.Uses))
	for i, u := range p.Uses {
		found := names.Find(u.Name)
		if len(found) != 1 {
			return nil, fmt.Errorf("column %q of %s is missing or repeated; %s", u.Name, p.Source, remedy)
		}
		kind := t.Columns[found[0]].Type
		if u.Carried && !columnar.Holds(u.Type, kind) || !u.Carried && !FormOf(u.Type).agrees(FormOf(kind)) {
			return nil, fmt.Errorf("column %q is %s from row 0, but %s in %s; %s", u.Name, columnar.TypeName(kind), columnar.TypeName(u.Type), p.Source, remedy)
		}
		if u.Carried && !columnar.SameMeaning(u.Field, t.Columns[found[0]].Field) {
			return nil, fmt.Errorf("column %q has another extension type or unit in %s; %s", u.Name, p.Source, remedy)
		}
		bound[i] = found[0]
	}
	if p.selects != nil {
		for _, c := range t.Columns {
			if len(p.Names.Find(c.Name)) == 0 && p.selects(c) {
				return nil, fmt.Errorf("column %q would be a feature, but %s lacks it; %s", c.Name, p.Source, remedy)
			}
		}
	}
	return bound, nil
}
