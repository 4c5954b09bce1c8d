package pipeline

import (
	"fmt"
	"strings"

	"jfa-pipe/internal/fault"
)

// The codes of the warnings about a result. Scripts act on them, so they never change.
const (
	noStructure    = "no_structure"
	tinyClusters   = "tiny_clusters"
	dominantColumn = "dominant_column"
	kAtEdge        = "k_at_edge"
	notConverged   = "not_converged"
	drift          = "drift"
)

// doubts collects the codes of a step's warnings about its result.
type doubts []string

// raise records code, and returns the message to show.
func (d *doubts) raise(code, format string, args ...any) string {
	*d = append(*d, code)
	return code + ": " + fmt.Sprintf(format, args...)
}

// refusal is the error that ends a strict step, or nil.
func (d doubts) refusal(strict bool) error {
	if !strict || len(d) == 0 {
		return nil
	}
	return fault.Input("--strict refuses a result with the warning %s; follow the advice above, or leave out --strict to keep the result", strings.Join(d, " and "))
}
