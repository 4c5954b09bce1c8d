package panel

import (
	"math/rand/v2"
	"testing"
)

func TestSumIgnoresTheOrderInWhichGroupsFinish(t *testing.T) {
	const rows, groups = 20000, 40
	rng := rand.New(rand.NewPCG(1, 1))
	shares := make([]float32, Count(rows))
	var want float64
	var folded float32
	for group := range groups {
		var part float32
		for p := group * PerGroup; p < min(len(shares), (group+1)*PerGroup); p++ {
			shares[p] = float32(rng.NormFloat64()) * float32(int64(1)<<(group))
			part += shares[p]
		}
		if folded += part; group%foldGroups == foldGroups-1 || group == groups-1 {
			want, folded = want+float64(folded), 0
		}
	}
	sum := NewSum(3, 1)
	for range 20 {
		sum.Reset(rows)
		for _, group := range rng.Perm(groups) {
			worker := rng.IntN(3)
			for p := group * PerGroup; p < min(len(shares), (group+1)*PerGroup); p++ {
				sum.Part(worker)[0] += shares[p]
				sum.Done(worker, p)
			}
		}
		if got := sum.Total()[0]; got != want {
			t.Fatalf("the total is %v, not %v", got, want)
		}
	}
}
