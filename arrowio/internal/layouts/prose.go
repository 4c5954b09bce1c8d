package layouts

import (
	"fmt"
	"slices"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/arrowio/internal/text"
)

// A Glimpse returns the first values of some string columns of the survey's source. A source
// that can be read only once must from then on also decode the columns that mayUse marks.
type Glimpse func(columns []string, mayUse func(tables.Column) bool) ([][][]byte, error)

var textNames = namesOf("text texts body content contents document sentence paragraph passage article abstract summary description " +
	"title headline subject message comment review tweet post question query utterance prompt")

// So many numeric columns are taken for the features even beside prose.
const leastBesideProse = 3

// findProse returns the columns that hold sentences, and whether --keep has claimed them all.
// A column without values goes by its name, if it is alone in being a plausible feature.
func (p *Plan) findProse(free []tables.Column, alone bool) (prose []string, kept bool, err error) {
	candidates := tables.ColumnNamesOf(where(free, func(c tables.Column) bool {
		return columnar.IsUTF8(c.Type) && c.Generate == nil && !c.Index && p.roles[c.Name] != "--id" && (!identifies(c.Name) || idNames.Has(c.Name))
	}))
	if len(candidates) == 0 {
		return nil, false, nil
	}
	values, err := p.glimpse(candidates, func(c tables.Column) bool {
		return p.roles[c.Name] != "" || c.Index || columnar.IsNumber(c.Type) || columnar.IsScalar(c.Type) && idNames.Has(c.Name)
	})
	if err != nil {
		return nil, false, err
	}
	for i, name := range candidates {
		if (alone || len(values[i]) > 0) && text.IsProse(values[i], textNames.Ends(name)) {
			prose = append(prose, name)
		}
	}
	if unclaimed := slices.DeleteFunc(slices.Clone(prose), func(name string) bool { return p.roles[name] != "" }); len(unclaimed) > 0 {
		return unclaimed, false, nil
	}
	return prose, len(prose) > 0, nil
}

func (p *Plan) noteProseLeftOut(prose []string) {
	p.notes.Warn("the features are the numeric columns, and the prose in %s is left out; to cluster that, pass %s, or else --features '*'",
		problem.Abridge(prose, 5), Flags(Layout{Text: prose}))
}

func (p *Plan) useText() error {
	p.Layout.Kind, p.Terms = KindText, true
	for _, name := range p.splitLists(p.Opts.Text) {
		name, err := p.feature("--text", name, "strings", columnar.IsText)
		if err != nil {
			return err
		}
		p.Layout.Text = append(p.Layout.Text, name)
	}
	if len(p.Layout.Text) == 0 {
		return fmt.Errorf("--text names no column. %s", p.listing())
	}
	return nil
}
