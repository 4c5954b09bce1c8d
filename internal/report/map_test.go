package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

// blobs is Gaussian noise, in which each group has one feature raised by gap.
func blobs(groups int, gap, unit float64) []arrowio.Column {
	const rows, features = 600, 30
	random := rand.New(rand.NewPCG(1, 1))
	offsets, values := []int64{0}, []float32(nil)
	for row := range rows {
		for range features {
			values = append(values, float32(unit*random.NormFloat64()))
		}
		values[row*features+row%groups] += float32(unit * gap)
		offsets = append(offsets, int64(len(values)))
	}
	return []arrowio.Column{arrowio.NumberLists("features", offsets, values)}
}

// strangers is the share of points whose nearest on the map is of another cluster.
func strangers(m *mapData) (share float64) {
	for i := range m.X {
		var nearest leaders
		for j := range m.X {
			if j != i {
				nearest.offer(1, j, -float32(math.Hypot(float64(m.X[i]-m.X[j]), float64(m.Y[i]-m.Y[j]))))
			}
		}
		if m.Cluster[nearest.rows[0]] != m.Cluster[i] {
			share += 1 / float64(len(m.X))
		}
	}
	return share
}

func mapOf(t *testing.T, table []arrowio.Column, opts factor.Options) *mapData {
	t.Helper()
	opts.Method = factor.JVKM
	m := dataOf(t, render(t, table, pipeline.FitOptions{Factor: opts})).Map
	if m == nil {
		t.Fatal("there is no map")
	}
	return m
}

func TestNoiseIsOneCloudWhateverTheClusters(t *testing.T) {
	usual, pulled := mapOf(t, blobs(1, 0, 1), factor.Options{Clusters: 4}), mapOf(t, blobs(1, 0, 1), factor.Options{Clusters: 6, Lambda: new(1e3)})
	if share := strangers(pulled); share < 0.3 {
		t.Errorf("only %.2f of the points lie next to another cluster", share)
	}
	if !slices.Equal(usual.X, pulled.X) || !slices.Equal(usual.Y, pulled.Y) {
		t.Error("the clusters moved the points")
	}
}

func TestMapKeepsManyGroupsApart(t *testing.T) {
	for name, m := range map[string]*mapData{
		"data": mapOf(t, blobs(20, 12, 1), factor.Options{Clusters: 20}),
		"H":    mapOf(t, blobs(5, 12, 1e12), factor.Options{Clusters: 5, Lambda: new(0.0)}),
	} {
		if share := strangers(m); share > 0.02 {
			t.Errorf("%s: %.2f of the points lie next to another cluster", name, share)
		}
	}
}

func TestAPulledHIsNeverMapped(t *testing.T) {
	for _, folder := range []string{"run-v1", "run-v2"} {
		run, err := pipeline.OpenRun("../../testdata/" + folder)
		must(t, err)
		page := pageOf(t, run)
		wantParts(t, page, "There is no map", `id="cluster-1"`, "doubtful rows the farthest")
		if dataOf(t, page).Map != nil || strings.Contains(page, "<canvas") {
			t.Errorf("%s has a map", folder)
		}
		run.Settings.Lambda = 0
		wantParts(t, pageOf(t, run), "Map of H", "60 of 60 rows")
	}
}

func TestAnyGraphFitsTheMap(t *testing.T) {
	for _, nearest := range [][][]int32{{nil}, {nil, nil, nil}, {{1}, {0}}, {{0}, {0}, nil, {1, 0}}} {
		places := fitToMap(flatten(nearest))
		if len(places) != len(nearest) || slices.ContainsFunc(places, func(p point) bool {
			return !(p.x > 0 && p.x < mapWidth && p.y > 0 && p.y < mapHeight)
		}) {
			t.Errorf("%v is placed at %v", nearest, places)
		}
	}
}

func TestATinyIslandLeavesRoomForTheRest(t *testing.T) {
	const island, rows = 11, 2000
	random, nearest := rand.New(rand.NewPCG(1, 1)), make([][]int32, rows)
	for i := range nearest {
		for n := range neighbourCount {
			other := island + random.IntN(rows-island)
			if i < island {
				other = (i + 1 + n) % island
			}
			nearest[i] = append(nearest[i], int32(other))
		}
	}
	var xs []float32
	for _, p := range fitToMap(flatten(nearest))[island:] {
		xs = append(xs, p.x)
	}
	if width := slices.Max(xs) - slices.Min(xs); width < mapWidth/4 {
		t.Errorf("most rows lie within %g of %d", width, mapWidth)
	}
}
