package tables

import (
	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/files"
	"jfa-pipe/arrowio/internal/format/csv"
	"jfa-pipe/arrowio/internal/format/literal"
)

// An Input is what its parts must agree on where types are inferred. It is for one goroutine.
type Input struct {
	parts []files.Part
	// profiles spares each CSV file a second first pass, and union is nil until one is met.
	profiles map[string]*csv.Profile
	union    csv.Union
	// vectors holds the string columns that are read as vectors. It is nil until a part with rows has shown them.
	vectors map[string]literal.Shape
}

func NewInput(parts []files.Part) *Input {
	return &Input{parts: parts, profiles: map[string]*csv.Profile{}}
}

// profile returns that of one CSV part, and the evidence of all. Pipes can add theirs only when their turn comes.
func (in *Input) profile(s *source) (p *csv.Profile, _ csv.Union, err error) {
	if p = in.profiles[s.table.Path]; p != nil {
		return p, in.union, nil
	}
	if p, err = csv.Scan(s.ctx, s.direct); err != nil || len(in.parts) < 2 {
		return p, nil, err
	}
	first := in.union == nil
	if first {
		in.union = csv.Union{}
	}
	in.profiles[s.table.Path] = p
	if in.union.Add(p); first {
		in.poolOthers(s)
	}
	return p, in.union, nil
}

func (in *Input) poolOthers(s *source) {
	opts := s.opts
	opts.Notes = nil
	for _, part := range in.parts {
		if part.Pipe || part.Path == s.table.Path {
			continue
		}
		t, err := Open(s.ctx, part, opts)
		if err != nil {
			return // it fails again in its turn, under its own name
		}
		for _, c := range t.Columns {
			if in.profiles[part.Path] == nil && columnar.IsText(c.Type) && t.Rows() != 0 {
				in.union.AddText(c.Name)
			}
		}
		t.Close()
	}
}
