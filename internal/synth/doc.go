// Package synth generates data whose clusters and factors are known: the
// simulations of Yang, Fu and Sidiropoulos, a topic corpus of any size and a
// large sparse tensor.
//
// Samples are rows, so matrices are the transposes of the paper's. Every
// generator is a pure function of its settings and seed, and does no I/O.
// Sizes must be positive; callers check what users type.
package synth

import "math/rand/v2"

// newRand separates the generators' random streams from those of a fit that is
// given the same seed.
func newRand(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0x73796e7468))
}
