package samples

import (
	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/sparse"
)

// Batch is arrowio.Batch, which explains the fields.
type Batch struct {
	X        *sparse.CSR
	ID       columnar.Column
	Truth    columnar.Column
	Keep     []columnar.Column
	Unwanted []int32
}

// Source is arrowio.Source, which explains the fields.
type Source struct {
	Files          []string
	Columns, Types []string
	Rows, Entries  int64
	PageBytes      int64
}

// Features is arrowio.Features, which explains the fields.
type Features struct {
	Index                   []int64
	Names                   []string
	AllNames                []string
	Width                   int64
	Fixed                   bool
	ImageWidth, ImageHeight int
}

// Len returns the number of features in use so far.
func (f Features) Len() int { return max(len(f.Index), len(f.Names)) }

func describeSource(parts []files.Part, p *layouts.Plan) Source {
	v := p.Survey
	source := Source{Rows: v.Rows, Entries: -1}
	for _, p := range parts {
		source.Files = append(source.Files, p.Path)
	}
	for _, c := range v.Columns {
		if !c.RowNumber {
			source.Columns, source.Types = append(source.Columns, c.Name), append(source.Types, columnar.TypeName(c.Type))
		}
	}
	for _, u := range p.Uses {
		if found := v.Names.Find(u.Name); len(found) > 0 {
			source.PageBytes += v.PageBytes[found[0]]
		}
	}
	switch {
	case v.Rows < 0 || p.Layout.Kind == layouts.KindText:
	case p.Layout.Kind == layouts.KindWide:
		source.Entries = v.Rows * int64(p.Features)
	default:
		source.Entries = v.Values[v.Names.Find(p.Uses[p.Features-1].Name)[0]]
	}
	return source
}
