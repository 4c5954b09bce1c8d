package pipeline

import (
	"cmp"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
)

// listedWidth is the widest index space that W.parquet lists however little of it is used.
const listedWidth = 1 << 16

// vocabulary names the rows of a factor: the features in use, in the model's order.
type vocabulary struct {
	arrowio.Features
	// keys holds the names in their input type, for a mode of a tensor.
	keys arrowio.Column
}

// orderFeatures sorts the used features by index, or else by name, so that a fit
// does not depend on the order in which they were met. order lists their columns.
func orderFeatures(features arrowio.Features, used func(column int) bool) (v vocabulary, order []int32) {
	for column := range features.Len() {
		if used(column) {
			order = append(order, int32(column))
		}
	}
	slices.SortFunc(order, func(a, b int32) int {
		if features.Index != nil {
			return cmp.Compare(features.Index[a], features.Index[b])
		}
		return cmp.Compare(features.Names[a], features.Names[b])
	})
	features.Index, features.Names = pick(features.Index, order), pick(features.Names, order)
	return vocabulary{Features: features}, order
}

func pick[T any, I int | int32](values []T, order []I) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(order))
	for i, at := range order {
		picked[i] = values[at]
	}
	return picked
}

func keyVocabulary(keys arrowio.Column) vocabulary {
	return vocabulary{Features: arrowio.Features{Names: texts(keys), Width: int64(keys.Len())}, keys: keys}
}

func texts(column arrowio.Column) []string {
	values := make([]string, column.Len())
	for i := range values {
		values[i] = column.Text(i)
	}
	return values
}

// label names feature j for people.
func (v vocabulary) label(j int) string {
	switch {
	case !v.keys.IsZero():
		return v.keys.Name() + "=" + v.Names[j]
	case v.Names != nil:
		return v.Names[j]
	}
	return strconv.FormatInt(v.Index[j], 10)
}

// table returns the columns of W.parquet. Unused indices get rows of zeros, so
// that row j is feature j, unless that would be most of a large table.
func (v vocabulary) table(w factor.Dense) []arrowio.Column {
	index, names := v.Index, v.Names
	hashed := v.Width > listedWidth && int64(len(index)) < (v.Width+1)/2
	if index != nil && int64(len(index)) < v.Width && !hashed && (names == nil || int64(len(v.AllNames)) == v.Width) {
		all := factor.Dense{Rows: int(v.Width), Cols: w.Cols, Data: make([]float32, int(v.Width)*w.Cols)}
		for j, at := range index {
			copy(all.Row(int(at)), w.Row(j))
		}
		w, index, names = all, sequence[int64](all.Rows), v.AllNames
	}
	feature := arrowio.Numbers("feature", index)
	switch {
	case !v.keys.IsZero():
		feature = v.keys.Renamed("feature")
	case names != nil:
		feature = arrowio.Strings("feature", names)
	}
	return append([]arrowio.Column{feature}, factorColumns(w)...)
}

// matcher finds the features of a new input among those of a model: by name
// where both have names, and else by index.
type matcher struct {
	model  vocabulary
	byName map[string]int32
	taken  []bool
	// columns holds the model's column for each of the input's, or -1.
	columns []int32
	input   vocabulary
	unknown int
	example string // an unknown feature
}

func newMatcher(model vocabulary) *matcher {
	m := &matcher{model: model, byName: make(map[string]int32, len(model.Names)), taken: make([]bool, model.Len())}
	for j, name := range slices.Backward(model.Names) {
		m.byName[name] = int32(j)
	}
	return m
}

// extend matches the features that have appeared since the last call.
func (m *matcher) extend(input arrowio.Features) error {
	if err := m.checkKind(input); err != nil {
		return err
	}
	m.input = vocabulary{Features: input}
	for column := len(m.columns); column < input.Len(); column++ {
		j := m.find(input, column)
		if j >= 0 && !m.taken[j] {
			m.columns, m.taken[j] = append(m.columns, j), true
			continue
		}
		if m.unknown++; m.unknown == 1 {
			m.example = m.input.label(column)
		}
		m.columns = append(m.columns, -1)
	}
	return nil
}

func (m *matcher) find(input arrowio.Features, column int) int32 {
	named := input.Names != nil && m.model.Names != nil
	if input.Index != nil {
		// Where a name is repeated, the index tells which one is meant.
		j, found := slices.BinarySearch(m.model.Index, input.Index[column])
		if found && (!named || m.model.Names[j] == input.Names[column]) {
			return int32(j)
		}
	}
	if named {
		if j, found := m.byName[input.Names[column]]; found {
			return j
		}
	}
	return -1
}

// knows reports whether the model may have a feature, and changes nothing.
func (m *matcher) knows(index int64, name string) bool {
	_, byName := m.byName[name]
	_, byIndex := slices.BinarySearch(m.model.Index, index)
	return byName || byIndex
}

// checkKind refuses features that cannot be the model's.
func (m *matcher) checkKind(input arrowio.Features) error {
	model := m.model
	switch {
	case model.Names != nil && (input.Names != nil || input.AllNames != nil):
		return nil
	case model.Index == nil && input.Len() > 0:
		return fault.Input("the model's features are terms such as %q, but the input's are numbered; name them with --vocab", model.Names[0])
	case input.Index == nil && input.Len() > 0:
		return fault.Input("the model's features are numbered, but the input's are terms such as %q; number them in the same way, or fit again with --vocab", input.Names[0])
	case model.ImageWidth > 0 && input.ImageWidth > 0 && (model.ImageWidth != input.ImageWidth || model.ImageHeight != input.ImageHeight):
		return fault.Input("the model was fitted on images of %d×%d pixels, but the input's have %d×%d; resize them",
			model.ImageWidth, model.ImageHeight, input.ImageWidth, input.ImageHeight)
	case input.Fixed && input.Width > 0 && input.Width < model.Width, model.Fixed && input.Width > model.Width:
		return fault.Input("the model was fitted on %s, but the input has %d; prepare it as the training data was", count(model.Width, "feature"), input.Width)
	}
	return nil
}

// hasTerms reports a matrix whose features have names and no indices.
func (m *storedModel) hasTerms() bool { return len(m.axes) == 1 && m.axes[0].Index == nil }
