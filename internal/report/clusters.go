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
	maxKeptColumns     = 2
	maxSampledPictures = 50 // clusters; beyond it samples are listed by id alone
)

type cluster struct {
	Number, Size        int
	Share               string
	Bar                 float64 // size as a percentage of the largest
	Terms               []string
	Centre              *picture
	Typical, Borderline []sample
	// The most common true label, when there are any.
	Truth, TruthShare string

	nearest, farthest leaders
}

type sample struct {
	ID      string
	Kept    []string
	Picture *picture
	row     int
}

// labelTable is the content of a labels file.
type labelTable struct {
	ids       arrowio.Column
	labels    []int32
	distances []float32
	kept      []arrowio.Column
}

func (p *page) readLabels(file string) (t labelTable, err error) {
	columns, err := p.Run.Columns(file)
	if err != nil {
		return t, err
	}
	const id, label, distance, firstKept = 0, 1, 2, 3
	if len(columns) < firstKept {
		return t, fmt.Errorf("%s has only %d columns", file, len(columns))
	}
	t.ids, t.kept = columns[id], columns[firstKept:min(len(columns), firstKept+maxKeptColumns)]
	if t.labels, err = arrowio.Values[int32](columns[label]); err != nil {
		return t, err
	}
	t.distances, err = arrowio.Values[float32](columns[distance])
	return t, err
}

// clusters counts the rows of k clusters and finds their extreme members.
func (t labelTable) clusters(k, extremes int) (clusters []*cluster, unlabelled int) {
	for number := range k {
		clusters = append(clusters, &cluster{Number: number})
	}
	for row, label := range t.labels {
		if label < 0 || int(label) >= k {
			unlabelled++
			continue
		}
		c := clusters[label]
		c.Size++
		c.nearest.offer(extremes, row, -t.distances[row])
		c.farthest.offer(extremes, row, t.distances[row])
	}
	return clusters, unlabelled
}

// addClusters fills in the cluster cards and the map, which share one reading of H.
func (p *page) addClusters(pictures *pictureBasis) error {
	table, err := p.readLabels("labels.parquet")
	if err != nil {
		return err
	}
	labels := table.labels
	clusters, unlabelled := table.clusters(p.Run.Summary.Clusters, samplesPerKind)
	if err := p.describeCentres(clusters, pictures); err != nil {
		return err
	}
	p.Clusters, p.Unlabelled = chooseCards(clusters, len(labels)), unlabelled
	p.OmittedClusters = len(clusters) - len(p.Clusters)
	for _, column := range table.kept {
		p.Kept = append(p.Kept, column.Name())
	}

	mapped := sampleForMap(labels, clusters)
	wanted := slices.Clone(mapped)
	p.SamplePictures = pictures != nil && len(p.Clusters) <= maxSampledPictures
	for _, c := range p.Clusters {
		c.listSamples(table.ids, table.kept)
		if p.SamplePictures {
			wanted = slices.Concat(wanted, c.nearest.rows, c.farthest.rows)
		}
	}
	h, err := p.rowsOfH(wanted, len(labels))
	if err != nil {
		return err
	}
	for _, c := range p.Clusters {
		for _, samples := range [][]sample{c.Typical, c.Borderline} {
			for i := 0; p.SamplePictures && i < len(samples); i++ {
				samples[i].Picture = pictures.combine(h[samples[i].row])
			}
		}
	}
	p.Map = newScatter(mapped, h, labels, clusters)
	return nil
}

// describeCentres gives each cluster its top features or its picture.
func (p *page) describeCentres(clusters []*cluster, pictures *pictureBasis) error {
	if pictures == nil {
		table, err := p.Run.Columns("clusters.parquet", "top_features")
		for k := 0; err == nil && k < min(len(clusters), table[0].Len()); k++ {
			clusters[k].Terms = table[0].TextList(k)
		}
		return err
	}
	centres := make([][]float32, len(clusters))
	err := eachFactorColumn(p.Run, "clusters.parquet", len(clusters), func(_ int, values []float32) {
		for k, value := range values {
			centres[k] = append(centres[k], value)
		}
	})
	for k, c := range clusters {
		c.Centre = pictures.combine(centres[k])
	}
	return err
}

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
func (c *cluster) listSamples(ids arrowio.Column, kept []arrowio.Column) {
	describe := func(row int) sample {
		s := sample{ID: cellText(ids, row), row: row}
		for _, column := range kept {
			s.Kept = append(s.Kept, cellText(column, row))
		}
		return s
	}
	typical := c.nearest.rows[:min(len(c.nearest.rows), (c.Size+1)/2)]
	for _, row := range typical {
		c.Typical = append(c.Typical, describe(row))
	}
	for _, row := range c.farthest.rows {
		if !slices.Contains(typical, row) {
			c.Borderline = append(c.Borderline, describe(row))
		}
	}
}

func (p *page) rowsOfH(wanted []int, rows int) (map[int][]float32, error) {
	h := make(map[int][]float32, len(wanted))
	for _, row := range wanted {
		h[row] = make([]float32, p.Run.Summary.Rank)
	}
	return h, eachFactorColumn(p.Run, "H.parquet", rows, func(f int, values []float32) {
		for row, kept := range h {
			kept[f] = values[row]
		}
	})
}
