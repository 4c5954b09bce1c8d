package factor

import (
	"fmt"
	"math"
)

// Clusters start to suffer once one column has grown this many times as much as another.
const harmfulDrift = 3

// driftWarning tells a user who chose the tolerance that the run went too far. The fit term
// ignores the length of W's columns, so the cluster term falls for ever as they move apart.
// first is H's system as it was before the iterations.
func (s *state) driftWarning(first *system) []string {
	if s.options.Tol == nil || s.volMin || s.weights.lambda == 0 {
		return nil
	}
	last, least, most := s.system(s.clustered[0]), math.Inf(1), 0.0
	for f := range first.rank {
		if before, after := first.at(f, f), last.at(f, f); before > 0 && after > 0 {
			least, most = min(least, after/before), max(most, after/before)
		}
	}
	drift := math.Sqrt(most / least)
	if drift < harmfulDrift {
		return nil
	}
	return []string{fmt.Sprintf("the iterations stretched some components %.0f times as much as others, "+
		"which lowers the cost but blurs the clusters; the default --tol stops before that", drift)}
}
