package layouts

import (
	"io"

	"jfa-pipe/arrowio/internal/text"
	"jfa-pipe/internal/fault"
)

// Options is arrowio.Options, which explains the fields.
type Options struct {
	Indices, Values        string
	Features               []string
	Row, Col, Slab, Value  string
	Text                   []string
	Terms                  bool
	Prefer                 *Layout
	ID                     string
	Truth                  string
	Keep                   []string
	Vocab                  string
	StopWords              string
	MinDF, NGrams          int
	Lexicon                *text.Lexicon
	NullAsZero             bool
	Grouped, Regroup       bool
	SkipIDCheck            bool
	Wanted                 func(index int64, name string) bool
	Threads                int
	GatherBytes, KeepBytes int64
	TempDir                string
	Stdin                  io.Reader
}

// namesLayout reports whether the caller chose the feature columns.
func (o *Options) namesLayout() bool {
	return len(o.Features)+len(o.Text) > 0 || o.Indices+o.Values+o.Row+o.Col+o.Slab+o.Value != ""
}

func CheckOptions(o *Options) error {
	lists, long := o.Indices+o.Values != "", o.Row+o.Col+o.Slab+o.Value != ""
	switch {
	case o.Values != "" && o.Indices == "" && o.Row != "":
		return fault.Input("the long layout takes --value, not --values")
	case o.Value != "" && o.Row == "" && o.Indices != "":
		return fault.Input("--indices goes with --values, not --value")
	case lists && long || (lists || long) && len(o.Features) > 0 || len(o.Text) > 0 && (lists || long || len(o.Features) > 0):
		return fault.Input("name one layout: --text, or --indices and --values, or --features, or --row, --col and --value")
	case o.MinDF < 0:
		return fault.Input("--min-df must be at least 1, not %d", o.MinDF)
	case o.NGrams < 0 || o.NGrams > text.MostNGrams:
		return fault.Input("--ngrams must be from 1 to %d, not %d", text.MostNGrams, o.NGrams)
	case lists && (o.Indices == "" || o.Values == ""):
		return fault.Input("--indices and --values go together")
	case long && (o.Row == "" || o.Col == "" || o.Value == ""):
		return fault.Input("--row, --col and --value go together")
	}
	return nil
}
