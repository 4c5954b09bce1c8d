package report

import (
	"fmt"
	"html/template"
	"math"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/printable"
)

// display cuts text from the data to at most limit characters and spells out
// those that would be invisible or would reorder their neighbours.
func display(limit int, s string) string {
	characters := 0
	for at := range s {
		if characters++; characters > limit {
			return printable.Line(s[:at]) + "…"
		}
	}
	return printable.Line(s)
}

func cellText(c arrowio.Column, row int) string {
	if c.IsNull(row) {
		return "(null)"
	}
	return c.Text(row)
}

func cellTexts(c arrowio.Column, rows []int) (texts []string) {
	for _, row := range rows {
		texts = append(texts, cellText(c, row))
	}
	return texts
}

func thousands(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

var palette = [...]template.CSS{
	"#3b76c4", "#e8852b", "#36a06a", "#d9484f", "#8a63c9", "#a5714e", "#dd6fb5", "#1fb0c0", "#a9a520", "#6f7f90",
}

// colour goes on from the palette by the golden angle, which keeps close
// cluster numbers far apart in hue.
func colour(cluster int) template.CSS {
	if cluster < len(palette) {
		return palette[cluster]
	}
	return template.CSS(fmt.Sprintf("oklch(%d%% 0.15 %.0f)", 54+5*(cluster%4), math.Mod(137.508*float64(cluster), 360)))
}
