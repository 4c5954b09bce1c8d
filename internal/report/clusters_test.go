package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

// members spells out each cluster as "number:typical/doubtful", with any runners-up.
func members(table labelTable, numbers ...int32) (text string) {
	table.ids = arrowio.Strings("id", strings.Split("abcdefghijklm", ""))
	clusters, unlabelled := table.clusters(numbers, samplesPerKind)
	for _, c := range clusters {
		c.listSamples(table)
		text += fmt.Sprint(c.Number, ":")
		for _, s := range slices.Concat(c.Typical, []sample{{ID: "/"}}, c.Doubtful, []sample{{ID: " "}}) {
			if text += s.ID; s.RunnerUp != nil {
				text += fmt.Sprint(*s.RunnerUp)
			}
		}
	}
	return text + fmt.Sprint("none:", unlabelled)
}

func TestUnratedMembersGoByDistance(t *testing.T) {
	got := members(labelTable{
		labels:    []int32{0, 0, 0, 0, 0, 0, 0, 0, 0, -1, 7, 7, 7},
		distances: []float32{5, 1, 9, 3, 7, 2, 8, 4, 6, 0, 0, 0, 0},
	}, 0, 7)
	if want := "0:bfdh/cgei 7:kl/m none:1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTypicalMembersAreConfidentAndNotNovel(t *testing.T) {
	got := members(labelTable{
		labels:      []int32{2, 2, 2, 2, 2, 2},
		confidences: []float32{1, 0.9, 0.8, 0.1, 0.2, 0.7},
		novelties:   []float32{1, 0.3, 0.1, 0, 0, 0.5},
		runnersUp:   []int32{-1, 5, 5, 0, 9, 5},
	}, 2)
	if want := "2:cbf/d0e9a none:0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAKeptColumnMayHaveARatingsName(t *testing.T) {
	kept := arrowio.Strings("confidence", slices.Repeat([]string{"high"}, 60))
	page := render(t, append(vectors(stripe), kept),
		pipeline.FitOptions{Read: arrowio.Options{Keep: []string{"confidence"}}, Factor: factor.Options{Clusters: 3}})
	wantParts(t, page, "<small><bdi>high</bdi></small> <a href=", "or&nbsp;#")
	if m := dataOf(t, page).Map; len(m.Columns) != 2 || m.Columns[1].Values[0] != "high" || m.Confidence[0] < 0.5 {
		t.Errorf("the map has %d columns and the confidences %v", len(m.Columns), m.Confidence)
	}
}

func TestTermWeightsRankAsTheTopFeaturesDo(t *testing.T) {
	for _, method := range []factor.Method{factor.JNKM, factor.JVKM, factor.JTKM} {
		run := fit(t, entries(""), entryOptions(method))
		tops, err := run.Columns("clusters.parquet", "top_features")
		must(t, err)
		for k, c := range dataOf(t, pageOf(t, run)).Clusters {
			leads, previous := map[string]float64{}, math.Inf(1)
			for _, term := range c.Terms {
				leads[term[0].(string)] = term[1].(float64) - term[2].(float64)
			}
			for _, name := range tops[0].TextList(k) {
				if !strings.HasPrefix(name, "term") {
					continue
				}
				if leads[name] <= 0 || leads[name] > previous+1e-3 {
					t.Errorf("%s, cluster %d: %s leads by %g, after %g", method, k, name, leads[name], previous)
				}
				previous = leads[name]
			}
		}
	}
}

func TestAWideInputKeepsItsTopFeatures(t *testing.T) {
	const rows, length = 12, maxProfileFeatures / 5
	var docs, terms []string
	var counts []float32
	for row := range rows {
		for term := range length {
			docs, counts = append(docs, fmt.Sprint(row)), append(counts, 1+float32(term)/length)
			terms = append(terms, fmt.Sprint(row%6, "-", term))
		}
	}
	page := render(t, []arrowio.Column{arrowio.Strings("doc", docs), arrowio.Strings("term", terms), arrowio.Numbers("n", counts)},
		pipeline.FitOptions{Read: arrowio.Options{Row: "doc", Col: "term", Value: "n"}, Factor: factor.Options{Clusters: 6}})
	if bars := strings.Count(page, `<li style="--w:`); bars != 60 || strings.Contains(page, "--w:0;") {
		t.Errorf("there are %d bars, or an empty one", bars)
	}
}

func TestTreeJoinsTheNearestFirst(t *testing.T) {
	places := []float64{0, 10, 1, 30, 12}
	var clusters []*cluster
	distances := make([][]float64, len(places))
	for k, a := range places {
		clusters = append(clusters, &cluster{Number: 2 * k, Size: 1 + k})
		for _, b := range places {
			distances[k] = append(distances[k], (a-b)*(a-b))
		}
	}
	tree := newTree(clusters, distances)
	var got []string
	for _, joint := range tree.Joints {
		var numbers []int
		for _, leaf := range tree.Leaves[joint.First : joint.Last+1] {
			numbers = append(numbers, leaf.Number)
		}
		got = append(got, fmt.Sprintf("%v %d rows at %.2f", numbers, joint.Rows, joint.height))
	}
	// Ward's height is the distance between the means times √(2·a·b / (a+b)).
	want := []string{"[0 4 2 8 6] 15 rows at 30.67", "[0 4 2 8] 11 rows at 14.85", "[0 4] 4 rows at 1.00", "[2 8] 7 rows at 2.00"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
