package factor

import (
	"sync"

	"jfa-pipe/factor/internal/solver"
)

// The phases that Options.Phase is told of.
const (
	starting = "finding a start"
	placing  = "placing the rows"
)

func (o Options) report(phase string, done float64) {
	if o.Phase != nil {
		o.Phase(phase, done)
	}
}

// reporter returns a function that any goroutine may call with a further share of the phase that is done.
func (o Options) reporter(phase string) func(more float64) {
	var mu sync.Mutex
	var done float64
	return func(more float64) {
		mu.Lock()
		defer mu.Unlock()
		done += more
		o.report(phase, min(done, 1))
	}
}

// watched returns x, reporting how far a pass over it has come.
func (p *problem) watched(x solver.Data, phase string) solver.Data {
	if p.options.Phase == nil {
		return x
	}
	return solver.Watched{Data: x, Advance: p.options.reporter(phase)}
}
