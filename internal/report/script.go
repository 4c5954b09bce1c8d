package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"math"
	"strings"
)

// keptCharacters is shared by the kept columns of each row on the map.
const keptCharacters = 240

//go:embed script/*.js
var scriptFiles embed.FS

// script is the page's one program, and the hash by which its policy allows it.
type script struct {
	Source template.JS
	Hash   string
}

func joinScript() (script, error) {
	var joined strings.Builder
	for _, name := range []string{"state", "map", "pointer", "clusters", "search", "start"} {
		text, err := scriptFiles.ReadFile("script/" + name + ".js")
		if err != nil {
			return script{}, err
		}
		joined.Write(text)
	}
	// A browser drops the carriage returns of a Windows checkout before it hashes.
	source := strings.ReplaceAll(joined.String(), "\r", "")
	sum := sha256.Sum256([]byte(source))
	return script{template.JS(source), "sha256-" + base64.StdEncoding.EncodeToString(sum[:])}, nil
}

// scriptData is what the script reads. The template writes it as escaped JSON.
type scriptData struct {
	Clusters []clusterData `json:"clusters"`
	Map      *mapData      `json:"map"`
}

type clusterData struct {
	Number int            `json:"number"`
	Colour template.CSS   `json:"colour"`
	Top    []string       `json:"top,omitempty"`
	Terms  []weightedTerm `json:"terms,omitempty"`
}

// mapData has a list for each property of the rows on the map.
type mapData struct {
	Width      int        `json:"width"`
	Height     int        `json:"height"`
	Labels     [][3]int   `json:"labels"` // cluster, x, y; the largest first
	X          []int      `json:"x"`
	Y          []int      `json:"y"`
	Cluster    []int32    `json:"cluster"`
	Columns    []textData `json:"columns"` // the id, then the kept ones
	Confidence []float64  `json:"confidence,omitempty"`
	RunnerUp   []int32    `json:"runnerUp,omitempty"`
	Novelty    []float64  `json:"novelty,omitempty"`
}

type textData struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

func (p *page) addScript() (err error) {
	for _, c := range p.Clusters {
		data := clusterData{Number: c.Number, Colour: colour(c.Number), Terms: c.index}
		for _, term := range c.Terms[:min(len(c.Terms), 3)] {
			data.Top = append(data.Top, display(30, term))
		}
		p.Data.Clusters = append(p.Data.Clusters, data)
	}
	if p.Map != nil {
		p.Data.Map = newMapData(p.Map, p.rows)
	}
	p.Script, err = joinScript()
	return err
}

func newMapData(s *scatter, t labelTable) *mapData {
	m := &mapData{Width: s.Width, Height: s.Height, Labels: [][3]int{}, Columns: []textData{{Name: "id"}}}
	for _, c := range s.Clouds {
		m.Labels = append(m.Labels, [3]int{c.Cluster.Number, c.X, c.Y})
	}
	for i, row := range s.rows {
		m.X, m.Y, m.Cluster = append(m.X, int(s.places[i].x)), append(m.Y, int(s.places[i].y)), append(m.Cluster, t.labels[row])
		m.Columns[0].Values = append(m.Columns[0].Values, display(60, cellText(t.ids, row)))
		if t.rated() {
			m.Confidence, m.Novelty = append(m.Confidence, rounded(t.confidences[row], 2)), append(m.Novelty, rounded(t.novelties[row], 2))
			m.RunnerUp = append(m.RunnerUp, t.runnersUp[row])
		}
	}
	for _, column := range t.kept {
		texts := cellTexts(column, s.rows)
		for i, text := range texts {
			texts[i] = display(keptCharacters/len(t.kept), text)
		}
		m.Columns = append(m.Columns, textData{display(40, column.Name()), texts})
	}
	return m
}

func rounded(value float32, decimals int) float64 {
	return math.Round(float64(value)*math.Pow10(decimals)) / math.Pow10(decimals)
}
