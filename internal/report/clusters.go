package report

import (
	"cmp"
	"fmt"
	"slices"

	"jfa-pipe/arrowio"
)

const (
	maxClusterCards    = 1000
	samplesPerKind     = 4
	keptOnCards        = 2
	maxSampledPictures = 50 // clusters; beyond it samples are listed by id alone
)

type cluster struct {
	Number, Size      int
	New               bool // since the run that this one started from
	Share             string
	Bar               float64 // size as a percentage of the largest
	Terms             []string
	Weights           []termBar // Terms, with their weights
	Centre            *picture
	Typical, Doubtful []sample
	// The most common true label, when there are any.
	Truth, TruthShare string

	centre            []float32      // in H
	index             []weightedTerm // what the script searches and ranks
	typical, doubtful leaders
}

type sample struct {
	ID       string
	Kept     []string
	Picture  *picture
	Rating   string
	RunnerUp *int32
	row      int
}

// addClusters fills in the cluster cards.
func (p *page) addClusters() (err error) {
	if p.rows, err = p.readLabels("labels.parquet", p.Run.Rated()); err != nil {
		return err
	}
	table, err := p.Run.Columns("clusters.parquet", "cluster", "top_features")
	if err != nil {
		return err
	}
	numbers, err := arrowio.Values[int32](table[0])
	if err != nil {
		return err
	}
	clusters, unlabelled := p.rows.clusters(numbers, samplesPerKind)
	err = eachFactorColumn(p.Run, "clusters.parquet", len(clusters), func(_ int, values []float32) {
		for k, value := range values {
			clusters[k].centre = append(clusters[k].centre, value)
		}
	})
	if err != nil {
		return err
	}
	for _, number := range p.Run.Summary.NewClusters.Values() {
		if k := slices.Index(numbers, int32(number)); k >= 0 {
			clusters[k].New = true
		}
	}
	for k, c := range clusters {
		if p.pictures == nil {
			c.Terms = table[1].TextList(k)
		}
	}

	p.Clusters, p.Unlabelled, p.Rated = chooseCards(clusters, len(p.rows.labels)), unlabelled, p.rows.rated()
	p.OmittedClusters = len(clusters) - len(p.Clusters)
	for _, column := range p.rows.keptOnCards() {
		p.Kept = append(p.Kept, column.Name())
	}
	for _, c := range p.Clusters {
		c.listSamples(p.rows)
	}
	return nil
}

func (t labelTable) keptOnCards() []arrowio.Column { return t.kept[:min(len(t.kept), keptOnCards)] }

// chooseCards returns the largest clusters, in the order of their numbers.
func chooseCards(clusters []*cluster, rows int) []*cluster {
	cards := largestFirst(clusters)[:min(len(clusters), maxClusterCards)]
	for _, c := range cards {
		c.Share = percent(float64(c.Size) / float64(max(rows, 1)))
		c.Bar = 100 * float64(c.Size) / float64(max(cards[0].Size, 1))
	}
	slices.SortFunc(cards, func(a, b *cluster) int { return cmp.Compare(a.Number, b.Number) })
	return cards
}

func largestFirst(clusters []*cluster) []*cluster {
	return slices.SortedStableFunc(slices.Values(clusters), func(a, b *cluster) int { return cmp.Compare(b.Size, a.Size) })
}

// listSamples names no row twice, even in a tiny cluster.
func (c *cluster) listSamples(t labelTable) {
	describe := func(row int) sample {
		s := sample{ID: cellText(t.ids, row), row: row}
		for _, column := range t.keptOnCards() {
			s.Kept = append(s.Kept, cellText(column, row))
		}
		if t.rated() {
			s.Rating = fmt.Sprintf("confidence %.2f, novelty %.2f", t.confidences[row], t.novelties[row])
		}
		return s
	}
	typical := c.typical.rows[:min(len(c.typical.rows), (c.Size+1)/2)]
	for _, row := range typical {
		c.Typical = append(c.Typical, describe(row))
	}
	for _, row := range c.doubtful.rows {
		if len(c.Doubtful) == samplesPerKind || slices.Contains(typical, row) {
			continue
		}
		s := describe(row)
		if t.rated() && t.runnersUp[row] >= 0 {
			s.RunnerUp = &t.runnersUp[row]
		}
		c.Doubtful = append(c.Doubtful, s)
	}
}

// addPictures draws the centres, and the samples if there are few enough.
func (p *page) addPictures() error {
	if p.pictures == nil {
		return nil
	}
	var samples []*sample
	var rows []int
	p.SamplePictures = len(p.Clusters) <= maxSampledPictures
	for _, c := range p.Clusters {
		c.Centre = p.pictures.combine(c.centre)
		for _, kind := range [][]sample{c.Typical, c.Doubtful} {
			for i := range kind {
				samples, rows = append(samples, &kind[i]), append(rows, kind[i].row)
			}
		}
	}
	if !p.SamplePictures {
		return nil
	}
	h, err := p.rowsOfH(rows)
	if err != nil {
		return err
	}
	for i, s := range samples {
		s.Picture = p.pictures.combine(h.Row(i))
	}
	return nil
}
