package report

import (
	"cmp"
	"math"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
)

// maxProfileFeatures bounds the time and memory that a wide input takes.
const maxProfileFeatures = 20_000

// profiles are the cards' centres as the features see them: a factor times each centre.
type profiles struct {
	names   []string
	weights graph.Points // a row for each card, a column for each name
}

// addProfiles gives the cards their term weights and their tree.
func (p *page) addProfiles() error {
	modes, err := p.readProfiles()
	if err != nil {
		return err
	}
	for _, mode := range modes {
		// Nonnegative profiles differ by their mix of features. Signed ones are places, whose length counts too.
		if slices.Min(mode.weights.Data) >= 0 {
			mode.weights.Normalize()
		}
	}
	p.Tree = newTree(p.Clusters, squaredDistances(modes))
	if p.pictures == nil {
		p.addTerms(modes)
	}
	return nil
}

// readProfiles returns the profiles in W, or in each of B and C summed over the other.
func (p *page) readProfiles() (modes []profiles, err error) {
	files, prefixes := []string{"W.parquet"}, []string{""}
	if p.Run.Summary.Method.Tensor() {
		keys := featureKeys(p.Run)
		files, prefixes = []string{"B.parquet", "C.parquet"}, []string{keys[0] + "=", keys[1] + "="}
	}
	names, factors := make([][]string, len(files)), make([]graph.Points, len(files))
	for i, file := range files {
		if names[i], factors[i], err = p.readFactor(file, prefixes[i]); err != nil {
			return nil, err
		}
	}
	rank := p.Run.Summary.Rank
	for i, factor := range factors {
		var centres []float32
		for _, c := range p.Clusters {
			centres = append(centres, c.centre...)
		}
		scaleToOne(centres)
		for f := 0; len(factors) == 2 && f < rank; f++ {
			var sum float32
			for _, value := range factors[1-i].Row(f) {
				sum += value
			}
			for at := f; at < len(centres); at += rank {
				centres[at] *= sum
			}
		}
		weights, stride := graph.NewPoints(len(p.Clusters), factor.Dim), kernel.Pad(factor.Dim)
		kernel.MatMul(weights.Data, stride, centres, rank, 1, factor.Data, stride, weights.Rows, stride, rank, false)
		scaleToOne(weights.Data)
		modes = append(modes, profiles{names[i], weights})
	}
	return modes, nil
}

// readFactor returns the main features of a factor, and its columns as rows.
func (p *page) readFactor(file, prefix string) (names []string, columns graph.Points, err error) {
	keys, err := p.Run.Columns(file, "feature")
	if err != nil {
		return nil, columns, err
	}
	features, err := p.mainFeatures(file, prefix, keys[0])
	if err != nil {
		return nil, columns, err
	}
	for _, feature := range features {
		names = append(names, prefix+cellText(keys[0], feature))
	}
	columns = graph.NewPoints(p.Run.Summary.Rank, len(features))
	err = eachFactorColumn(p.Run, file, keys[0].Len(), func(f int, values []float32) {
		column := columns.Row(f)
		for at, feature := range features {
			column[at] = values[feature]
		}
	})
	scaleToOne(columns.Data)
	return names, columns, err
}

// mainFeatures picks those that the cards name, then those with the largest share of some component.
func (p *page) mainFeatures(file, prefix string, keys arrowio.Column) ([]int, error) {
	features := sequence(keys.Len())
	if len(features) <= maxProfileFeatures {
		return features, nil
	}
	shares := make([]float64, len(features))
	err := eachFactorColumn(p.Run, file, len(features), func(_ int, values []float32) {
		total := math.SmallestNonzeroFloat64
		for _, value := range values {
			total += math.Abs(float64(value))
		}
		for feature, value := range values {
			shares[feature] = max(shares[feature], math.Abs(float64(value))/total)
		}
	})
	named := map[string]bool{}
	for _, c := range p.Clusters {
		for _, term := range c.Terms {
			named[term] = true
		}
	}
	for feature := range shares {
		if named[prefix+cellText(keys, feature)] {
			shares[feature]++
		}
	}
	slices.SortFunc(features, func(a, b int) int { return cmp.Or(cmp.Compare(shares[b], shares[a]), a-b) })
	return features[:maxProfileFeatures], err
}

// squaredDistances compares every two cards' profiles.
func squaredDistances(modes []profiles) [][]float64 {
	cards := modes[0].weights.Rows
	products, stride := graph.NewPoints(cards, cards), kernel.Pad(cards)
	for _, mode := range modes {
		w := mode.weights
		transposed := graph.NewPoints(w.Dim, cards)
		for card := range cards {
			for feature, weight := range w.Row(card) {
				transposed.Data[feature*stride+card] = weight
			}
		}
		kernel.MatMul(products.Data, stride, w.Data, kernel.Pad(w.Dim), 1, transposed.Data, stride, cards, stride, w.Dim, true)
	}
	distances := make([][]float64, cards)
	for a := range distances {
		for b, product := range products.Row(a) {
			distances[a] = append(distances[a], max(0, float64(products.Row(a)[a])+float64(products.Row(b)[b])-2*float64(product)))
		}
	}
	return distances
}

func sequence(n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = i
	}
	return values
}
