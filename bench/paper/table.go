package main

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// estimate is a mean over trials and its standard error, which is NaN for one trial.
type estimate struct{ mean, standardError float64 }

func meanOf(values []float64) estimate {
	mean, deviation := stat.MeanStdDev(values, nil)
	return estimate{mean, deviation / math.Sqrt(float64(len(values)))}
}

// decibels converts the mean, and its error to first order.
func (e estimate) decibels() estimate {
	return estimate{10 * math.Log10(e.mean), 10 / math.Ln10 * e.standardError / e.mean}
}

func (e estimate) String() string {
	if math.IsNaN(e.standardError) {
		return number(e.mean)
	}
	return number(e.mean) + " ± " + number(e.standardError)
}

func number(v float64) string { return strings.Replace(fmt.Sprintf("%.1f", v), "-", "−", 1) }

// markdownTable lays out rows, the first being the header, so that they also
// line up on a terminal. The first textColumns columns are aligned left.
func markdownTable(textColumns int, rows ...[]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], len([]rune(cell)), 3)
		}
	}
	var b strings.Builder
	for i, row := range rows {
		for j, width := range widths {
			cell := ""
			if j < len(row) {
				cell = row[j]
			}
			if j < textColumns {
				width = -width
			}
			fmt.Fprintf(&b, "| %*s ", width, cell)
		}
		b.WriteString("|\n")
		if i > 0 {
			continue
		}
		for j, width := range widths {
			end := ":"
			if j < textColumns {
				end = "-"
			}
			b.WriteString("| " + strings.Repeat("-", width-1) + end + " ")
		}
		b.WriteString("|\n")
	}
	return b.String()
}

func headerRow(first string, settings []float64) []string {
	row := []string{first}
	for _, setting := range settings {
		row = append(row, fmt.Sprint(setting))
	}
	return row
}
