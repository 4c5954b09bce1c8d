package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/arrowio"
	"jfa-pipe/bench/paper/baseline"
	"jfa-pipe/cluster"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

const (
	enronGroups, enronPeriods = 5, 3
	monthMode                 = 2
	enronL1                   = 5
	// The paper dates the crisis to months 36 to 38, which are October to December 2001.
	crisisFrom, crisisTo = 35, 38
)

// enron is the tensor of log₂(emails) + 1 by sender, recipient and month.
type enron struct {
	*arrowio.Tensor
	emails []float64 // by month
}

func (b *bench) readEnron(ctx context.Context) (*enron, error) {
	options := arrowio.Options{Row: "sender", Col: "recipient", Slab: "month", Value: "count"}
	reader, err := arrowio.Open(ctx, []string{filepath.Join(b.data, "enron.parquet")}, options)
	if err != nil {
		return nil, err
	}
	tensor, err := reader.Tensor()
	if err = errors.Join(err, reader.Close()); err != nil {
		return nil, err
	}
	if months := tensor.X.Dims[monthMode]; months < crisisTo {
		return nil, fmt.Errorf("enron.parquet has %d months, and the paper's has 44", months)
	}
	data := &enron{tensor, make([]float64, tensor.X.Dims[monthMode])}
	for e, count := range tensor.X.Values {
		data.emails[tensor.X.Index[monthMode][e]] += float64(count)
		tensor.X.Values[e] = float32(math.Log2(float64(count)) + 1)
	}
	return data, nil
}

func enronAnalysis(ctx context.Context, b *bench) (string, error) {
	data, err := b.readEnron(ctx)
	if err != nil {
		return "", err
	}
	fit, err := factor.FitTensor(ctx, data.X, factor.Options{
		Clusters: enronPeriods, Rank: enronGroups, ClusterModes: []int{monthMode},
		Lambda: new(500.0), Mu: new(0.0), Eta: new(0.0), L1: enronL1,
		Restarts: 10, Tol: new(1e-7), MaxIter: 2000,
	})
	if err != nil {
		return "", err
	}
	factors := tensorFactors(fit)
	rivals, err := enronRivals(ctx, data.X, baseline.StrongestComponent(factors))
	if err != nil {
		return "", err
	}
	image, err := b.plot(ctx, "enron", "Enron's month clusters and the activity of its groups", data.periodChart(fit.Labels), data.activityChart(factors[monthMode]))
	return fmt.Sprintf("%s%s\n%s\n%s", image, data.periodTable(fit.Labels), data.groupTable(factors), rivals), err
}

func (d *enron) month(i int) string { return d.Keys[monthMode].Text(i) }

func (d *enron) periodTable(labels []int32) string {
	table := [][]string{{"Month cluster", "Months", "Count", "Of " + d.month(crisisFrom) + " to " + d.month(crisisTo-1)}}
	for k := range int32(enronPeriods) {
		var runs []string
		count, inCrisis := 0, 0
		for i, label := range labels {
			if label != k {
				continue
			}
			if count++; i >= crisisFrom && i < crisisTo {
				inCrisis++
			}
			if i == 0 || labels[i-1] != k {
				runs = append(runs, d.month(i))
			} else if i+1 == len(labels) || labels[i+1] != k {
				runs[len(runs)-1] += " to " + d.month(i)
			}
		}
		table = append(table, []string{fmt.Sprint(k), strings.Join(runs, ", "), fmt.Sprint(count), fmt.Sprint(inCrisis)})
	}
	return markdownTable(2, table...)
}

func (d *enron) groupTable(factors []*mat.Dense) string {
	const named = 6
	labels := baseline.StrongestComponent(factors)
	table := [][]string{{"Group", "Busiest month", "Strongest senders", "Senders"}}
	for f := range enronGroups {
		var members []int
		for i, label := range labels {
			if int(label) == f {
				members = append(members, i)
			}
		}
		slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(factors[0].At(j, f), factors[0].At(i, f)) })
		var strongest []string
		for _, i := range members[:min(named, len(members))] {
			strongest = append(strongest, d.Keys[0].Text(i))
		}
		busiest := d.month(floats.MaxIdx(mat.Col(nil, f, factors[monthMode])))
		table = append(table, []string{fmt.Sprint(f), busiest, strings.Join(strongest, ", "), fmt.Sprint(len(members))})
	}
	return markdownTable(3, table...)
}

// enronRivals compares the baselines' groups of senders with ours.
func enronRivals(ctx context.Context, x *sparse.Tensor, ours []int32) (string, error) {
	config := baseline.Config{Clusters: enronGroups, Rank: enronGroups}
	plain, err := baseline.NTF(ctx, x, config)
	if err != nil {
		return "", err
	}
	table := [][]string{{"Method", "Senders in a group", "Of those in both, grouped as by JTKM, %"}}
	for _, r := range []struct {
		name   string
		labels []int32
	}{
		{"JTKM", ours},
		{"Sparse co-clustering", baseline.CoCluster(x, config, [3]float64{enronL1, enronL1, 0}).Labels},
		{"NTF", baseline.StrongestComponent(plain.Factors)},
	} {
		grouped, shared := 0, slices.Clone(ours)
		for i, label := range r.labels {
			if label >= 0 {
				grouped++
			} else {
				shared[i] = -1
			}
		}
		table = append(table, []string{r.name, fmt.Sprint(grouped), number(100 * cluster.Accuracy(shared, r.labels))})
	}
	return markdownTable(1, table...), nil
}

func (d *enron) monthChart(measure string) chart {
	p := chart{YLabel: measure}
	for i := range d.emails {
		p.Names = append(p.Names, d.month(i))
	}
	return p
}

func (d *enron) periodChart(labels []int32) chart {
	p := d.monthChart("Emails")
	for k := range enronPeriods {
		p.Curves = append(p.Curves, curve{Name: fmt.Sprint("Month cluster ", k), Bars: true})
	}
	for i, label := range labels {
		c := &p.Curves[label]
		c.X, c.Y = append(c.X, float64(i)), append(c.Y, d.emails[i])
	}
	return p
}

func (d *enron) activityChart(months *mat.Dense) chart {
	p := d.monthChart("Activity, relative to the group's peak")
	for f := range enronGroups {
		c := curve{Name: fmt.Sprint("Group ", f), X: floats.Span(make([]float64, len(d.emails)), 0, float64(len(d.emails)-1)), Y: mat.Col(nil, f, months)}
		if peak := floats.Max(c.Y); peak > 0 {
			floats.Scale(1/peak, c.Y)
		}
		p.Curves = append(p.Curves, c)
	}
	return p
}
