package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"time"

	"jfa-pipe/cluster"
	"jfa-pipe/factor"
	"jfa-pipe/internal/synth"
)

// Two fits are the same if their errors are within this share of each other.
const sameFit = 0.001

// tensorLyRace times plain nonnegative PARAFAC on Enron, ours and TensorLy's.
func tensorLyRace(ctx context.Context, b *bench) (string, error) {
	const repeats = 5
	data, err := b.readEnron(ctx)
	if err != nil {
		return "", err
	}
	job, err := json.Marshal(map[string]any{"tensor": data.X, "rank": enronGroups, "margin": sameFit})
	if err != nil {
		return "", err
	}
	output, err := b.runPython(ctx, job, "tensorly_hals.py")
	if err != nil {
		return "", err
	}
	var peer struct {
		Version               string
		Error, Whole, Seconds float64
	}
	if err := json.Unmarshal(output, &peer); err != nil {
		return "", err
	}
	seconds, relativeError := math.Inf(1), 0.0
	for range repeats {
		began := time.Now()
		fit, err := factor.FitTensor(ctx, data.X, factor.Options{Clusters: enronGroups, Lambda: new(0.0)})
		if err != nil {
			return "", err
		}
		seconds, relativeError = min(seconds, time.Since(began).Seconds()), fit.RelativeError
	}
	ratio := ""
	if relativeError <= peer.Error*(1+sameFit) { // The times of unlike fits do not compare.
		ratio = fmt.Sprintf("\nJTKM gets to the same fit %.0f times sooner.\n", peer.Seconds/seconds)
	}
	return markdownTable(1,
		[]string{"Method", "Relative error", "Time to within 0.1%, ms", "Whole default fit, ms"},
		[]string{"TensorLy " + peer.Version, fmt.Sprintf("%.4f", peer.Error), number(1000 * peer.Seconds), number(1000 * peer.Whole)},
		[]string{"JTKM, λ = 0", fmt.Sprintf("%.4f", relativeError), "", number(1000 * seconds)},
	) + ratio, nil
}

// tensorScaling grows the entries of a generated tensor, and then its volume.
func tensorScaling(ctx context.Context, _ *bench) (string, error) {
	const groups = 10
	table := [][]string{{"Size", "Volume", "Entries", "Whole fit, s", "One iteration, ms", "Allocated, MB", "Bytes an entry", "Accuracy, %"}}
	for _, size := range []struct{ side, entries int }{{5000, 1e6}, {5000, 1e7}, {50_000, 1e7}} {
		dims := [3]int{size.side, size.side, size.side / 10}
		x, labels := synth.SparseTensor(dims, size.entries, groups, 0)
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		began := time.Now()
		fit, err := factor.FitTensor(ctx, x, factor.Options{Clusters: groups})
		if err != nil {
			return "", err
		}
		seconds := time.Since(began).Seconds()
		runtime.ReadMemStats(&after)

		iteration := math.Inf(1)
		for i := 1; i < len(fit.Trace); i++ {
			iteration = min(iteration, (fit.Trace[i].Elapsed - fit.Trace[i-1].Elapsed).Seconds())
		}
		allocated := float64(after.TotalAlloc - before.TotalAlloc)
		table = append(table, []string{
			fmt.Sprintf("%d × %d × %d", dims[0], dims[1], dims[2]), fmt.Sprintf("%.2e", float64(dims[0])*float64(dims[1])*float64(dims[2])),
			fmt.Sprintf("%g million", float64(size.entries)/1e6), number(seconds), number(1000 * iteration),
			fmt.Sprintf("%.0f", allocated/1e6), number(allocated / float64(size.entries)), number(100 * cluster.Accuracy(labels, fit.Labels)),
		})
	}
	return markdownTable(1, table...), nil
}
