package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/mattn/go-runewidth"

	"jfa-pipe/pipeline"
)

// steppedConsole's clock advances a second each time it is read.
func steppedConsole(width int) (*console, *strings.Builder) {
	var screen strings.Builder
	var clock time.Time
	return &console{out: &screen, width: width, now: func() time.Time { clock = clock.Add(time.Second); return clock }}, &screen
}

func TestALogGetsOccasionalPlainLines(t *testing.T) {
	c, log := steppedConsole(0)
	for range 12 {
		c.progress(pipeline.Progress{Stage: "fitting", Done: 0.5, Detail: "iteration 3"})
	}
	if want := "[5s] fitting: iteration 3\n[10s] fitting: iteration 3\n"; log.String() != want {
		t.Errorf("got %q, want %q", log, want)
	}
}

func TestAWarningWipesTheBar(t *testing.T) {
	c, screen := steppedConsole(80)
	c.progress(pipeline.Progress{Stage: "reading", Done: 0.25, Detail: "9 rows"})
	c.observer().Warning("bad\x07")
	bar := "reading [#####---------------] 9 rows"
	if want := "\r" + bar + "\r" + strings.Repeat(" ", len(bar)) + "\rwarning: bad\\a\n"; screen.String() != want {
		t.Errorf("got %q, want %q", screen, want)
	}
}

func TestTheClusterTableFitsAndStaysText(t *testing.T) {
	c, screen := steppedConsole(50)
	c.showOutcome(&pipeline.Outcome{Run: &pipeline.Run{}, Clusters: []pipeline.Cluster{
		{Size: 12, TopFeatures: []string{"\x1b[2J", "a\nb"}},
		{Size: 3, TopFeatures: strings.Fields(strings.Repeat("東京都 ", 10))},
	}})
	lines := strings.Split(screen.String(), "\n")
	if len(lines) != 5 || lines[2] != `      0       12  \x1b[2J, a\nb` || runewidth.StringWidth(lines[3]) >= 50 {
		t.Errorf("got %q", lines)
	}
}

func TestJSONHoldsNoControls(t *testing.T) {
	const text = "é<\u009b\x1b\u202e\x7f"
	var line strings.Builder
	noError(t, printJSON(&line, text))
	var back string
	noError(t, json.Unmarshal([]byte(line.String()), &back))
	if want := `"é<\u009b\u001b\u202e\u007f"` + "\n"; line.String() != want || back != text {
		t.Errorf("got %q, want %q", &line, want)
	}
}
