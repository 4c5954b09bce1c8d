package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	maxChartPoints = 400
	maxChartDots   = 60

	// The plotting area within page.html's 560 by 260 view box.
	plotLeft, plotRight, plotTop, plotBottom = 76, 544, 14, 216
)

// chart is a line over an axis of whole numbers.
type chart struct {
	Title, XName   string
	Line           string
	Dots           []dot
	XTicks, YTicks []tick
}

type dot struct {
	X, Y   int
	Text   string
	Chosen bool
}

type tick struct {
	At   int
	Text string
}

func (p *page) addCharts() error {
	trace, err := readNumbers(p.Run, "trace.parquet", "iteration", "cost", "changed")
	if err != nil {
		return err
	}
	p.Cost = newChart("Cost", "iteration", trace[0], trace[1], math.NaN())
	p.Changed = newChart("Labels changed", "iteration", trace[0], trace[2], math.NaN())
	if !p.Run.Has("scores.parquet") {
		return nil
	}
	scores, err := readNumbers(p.Run, "scores.parquet", "clusters", "score")
	if err != nil {
		return err
	}
	p.Scores = newChart("Score", "clusters", scores[0], scores[1], float64(p.Run.Summary.Clusters))
	return nil
}

// newChart marks the point at chosenX, and returns nil if there is nothing to draw.
func newChart(title, xName string, allX, allY []float64, chosenX float64) *chart {
	var xs, ys []float64
	every := 1 + len(allX)/maxChartPoints
	for i, y := range allY {
		if (i%every == 0 || i == len(allY)-1 || allX[i] == chosenX) && !math.IsNaN(y) && !math.IsInf(y, 0) {
			xs, ys = append(xs, allX[i]), append(ys, y)
		}
	}
	if len(xs) == 0 {
		return nil
	}
	x, y := newAxis(xs, plotLeft, plotRight), newAxis(ys, plotBottom, plotTop)
	c := &chart{Title: title, XName: xName, XTicks: x.ticks(), YTicks: y.ticks()}
	var line strings.Builder
	for i := range xs {
		d := dot{X: x.place(xs[i]), Y: y.place(ys[i]), Text: fmt.Sprintf("%s %g: %.6g", xName, xs[i], ys[i]), Chosen: xs[i] == chosenX}
		fmt.Fprintf(&line, "%d,%d ", d.X, d.Y)
		if d.Chosen || len(xs) <= maxChartDots {
			c.Dots = append(c.Dots, d)
		}
	}
	c.Line = line.String()
	return c
}

// axis spans a whole number of round steps.
type axis struct {
	first, last float64 // in steps
	step        float64
	from, to    float64 // on the page
}

func newAxis(values []float64, from, to float64) axis {
	const steps, finest = 5, 1e-6
	low, high := slices.Min(values), slices.Max(values)
	rough := max((high-low)/steps, finest*max(math.Abs(low), math.Abs(high)))
	if high == low {
		rough = math.Abs(high) / steps
	}
	if !slices.ContainsFunc(values, func(v float64) bool { return v != math.Round(v) }) {
		rough = max(rough, 1)
	}
	a := axis{from: from, to: to}
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{10, 5, 2, 1} {
		if multiple*power >= rough {
			a.step = multiple * power
		}
	}
	a.first = math.Floor(low / a.step)
	a.last = max(math.Ceil(high/a.step), a.first+1)
	return a
}

func (a axis) place(value float64) int {
	return int(math.Round(a.from + (value/a.step-a.first)/(a.last-a.first)*(a.to-a.from)))
}

func (a axis) ticks() (ticks []tick) {
	for i := a.first; i <= a.last; i++ {
		ticks = append(ticks, tick{At: a.place(i * a.step), Text: strconv.FormatFloat(i*a.step, 'g', 7, 64)})
	}
	return ticks
}
