package layouts

import (
	"slices"
	"strings"

	"jfa-pipe/arrowio/internal/format"
)

// Hints tells the decoders what the flags, or failing those an earlier run, want of each column.
func Hints(o Options) (h format.Hints) {
	h.Named = o.namesLayout() && !slices.Contains(o.Features, "*")
	if o.Prefer != nil {
		h.Assign(format.Key, o.Prefer.ID)
		if !o.namesLayout() {
			o = o.Prefer.options(o)
		}
	}
	for role, lists := range map[format.Role][]string{format.Kept: o.Keep, format.Feature: o.Features, format.Text: o.Text} {
		for _, list := range lists {
			h.Assign(role, list)
			for name := range strings.SplitSeq(list, ",") {
				h.Assign(role, strings.TrimSpace(name))
			}
		}
	}
	h.Assign(format.Key, o.ID, o.Truth, o.Row, o.Col, o.Slab)
	h.Assign(format.Feature, o.Indices, o.Values, o.Value)
	if o.Terms && o.Vocab == "" {
		h.Assign(format.Text, o.Col)
		h.Assign(format.Terms, o.Indices)
		if o.Prefer != nil && (o.Prefer.Form == FormMap || o.Prefer.Form == FormStruct) {
			h.Assign(format.Terms, o.Prefer.Features...)
		}
	}
	return h
}
