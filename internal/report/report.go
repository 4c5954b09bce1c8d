// Package report renders a run folder as one offline HTML page.
//
// The page loads nothing, and its policy allows only its own script. Its size is
// bounded by the number of clusters, not of rows. Text from the data passes through
// display and then html/template, and the script writes it only as text, so it can
// only ever be shown.
package report

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"

	"jfa-pipe/pipeline"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed style.css
	styleSheet string
)

type page struct {
	Title    string
	Run      *pipeline.Run
	Warnings []warning
	Figures  []entry
	Settings []entry

	Clusters        []*cluster
	OmittedClusters int
	Unlabelled      int
	Kept            []string // the columns shown after each id
	Rated           bool     // rows have a confidence and a novelty
	SamplePictures  bool

	Map        *scatter
	Tree       *tree
	Components []componentTable
	Confusion  *confusion
	OtherModes []otherMode

	Cost, Changed, Scores *chart

	Script script
	Data   scriptData

	rows     labelTable
	pictures *pictureBasis // nil unless the features are pixels
}

type entry struct{ Name, Value string }

// Write renders run under the given title.
func Write(ctx context.Context, w io.Writer, run *pipeline.Run, title string) error {
	p := &page{Title: title, Run: run, Figures: figures(run.Summary), Warnings: warnings(run.Summary.Warnings.Values(), run.Warnings)}
	for _, step := range []func() error{
		p.addSettings,
		p.addCharts,
		p.addComponents,
		p.addClusters,
		p.addPictures,
		p.addProfiles,
		func() error { return p.addMap(ctx) },
		p.addConfusion,
		p.addOtherModes,
		p.addScript,
	} {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := step(); err != nil {
			return err
		}
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"count":        func(n int) string { return thousands(int64(n)) },
		"display":      display,
		"colour":       colour,
		"largestFirst": largestFirst,
		"style":        func() template.CSS { return template.CSS(styleSheet) },
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	_, err = text.WriteTo(w)
	return err
}

func figures(s pipeline.Summary) []entry {
	iterations := "iterations, converged"
	if !s.Converged {
		iterations = "iterations, stopped at the limit"
	}
	entries := []entry{
		{"rows", thousands(int64(s.Rows))},
		{"features", thousands(s.Features)},
		{"clusters", thousands(int64(s.Clusters))},
		{"relative error", fmt.Sprintf("%.3g", s.RelativeError)},
		{iterations, thousands(int64(s.Iterations))},
		{"seconds", strconv.FormatFloat(s.Seconds, 'f', 2, 64)},
	}
	if s.Accuracy != nil && s.NMI != nil && s.ARI != nil {
		entries = append(entries, entry{"accuracy", percent(*s.Accuracy)},
			entry{"NMI", fmt.Sprintf("%.3f", *s.NMI)}, entry{"ARI", fmt.Sprintf("%.3f", *s.ARI)})
	}
	return entries
}

// addSettings lists the settings under their names in model.json, in its order.
func (p *page) addSettings() error {
	text, err := json.Marshal(p.Run.Settings)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		name, err := decoder.Token()
		var value any
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return err
		}
		if number, ok := value.(json.Number); ok && strings.ContainsAny(number.String(), ".e") {
			real, _ := number.Float64() // it was a float64 a moment ago
			value = fmt.Sprintf("%.6g", real)
		}
		p.Settings = append(p.Settings, entry{fmt.Sprint(name), fmt.Sprint(value)})
	}
	return nil
}
