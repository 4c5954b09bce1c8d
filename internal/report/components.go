package report

import (
	"slices"
	"strings"

	"jfa-pipe/pipeline"
)

const (
	maxComponents        = 200
	featuresPerComponent = 8
)

// componentTable shows the columns of one factor.
type componentTable struct {
	Factor     string
	Key        string // the input column behind a tensor's mode
	Pictured   bool
	Components []component
	Omitted    int
}

type component struct {
	Picture  *picture
	Features []string
}

// addComponents describes W, or B and C. It keeps W as pictures if the features are pixels.
func (p *page) addComponents() error {
	var pictures *pictureBasis
	for i, file := range []string{"W.parquet", "B.parquet", "C.parquet"} {
		if !p.Run.Has(file) {
			continue
		}
		keys, err := p.Run.Columns(file, "feature")
		if err != nil {
			return err
		}
		features := keys[0]
		table := componentTable{Factor: strings.TrimSuffix(file, ".parquet"), Omitted: max(0, p.Run.Summary.Rank-maxComponents)}
		if i == 0 {
			pictures = newPictureBasis(p.Run.Input, features.Len())
		} else {
			table.Key = featureKeys(p.Run)[i-1]
		}
		err = eachFactorColumn(p.Run, file, features.Len(), func(f int, weights []float32) {
			if pictures != nil {
				pictures.add(weights)
			}
			if f >= maxComponents {
				return
			}
			var heaviest leaders
			for row, weight := range weights {
				if weight > 0 {
					heaviest.offer(featuresPerComponent, row, weight)
				}
			}
			table.Components = append(table.Components, component{Features: cellTexts(features, heaviest.rows)})
		})
		if err != nil {
			return err
		}
		if table.Pictured = pictures != nil && pictures.plausible(); table.Pictured {
			for f := range table.Components {
				table.Components[f].Picture = pictures.draw(pictures.columns[f])
			}
		} else {
			pictures = nil
		}
		p.Components = append(p.Components, table)
	}
	p.pictures = pictures
	return nil
}

// featureKeys names the modes of a tensor that B and C describe.
func featureKeys(run *pipeline.Run) []string {
	layout, samples := run.Input.Layout, 0
	if modes := run.Settings.ClusterModes; len(modes) > 0 {
		samples = min(max(modes[0], 0), 2)
	}
	return slices.Delete([]string{layout.Row, layout.Col, layout.Slab}, samples, samples+1)
}
