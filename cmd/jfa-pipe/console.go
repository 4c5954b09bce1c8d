package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"jfa-pipe/internal/printable"
	"jfa-pipe/pipeline"
)

const (
	barInterval  = 80 * time.Millisecond
	lineInterval = 5 * time.Second
	barCells     = 20
	usualWidth   = 80
)

// console shows messages and progress on standard error: a bar on a terminal,
// and occasional plain lines in a log.
type console struct {
	out   io.Writer
	width int // of the terminal, or 0 for a log
	quiet bool
	now   func() time.Time

	began, shown time.Time
	stage        string
	barWidth     int // of the bar now on the screen
}

func newConsole(quiet bool) *console {
	c := &console{out: os.Stderr, quiet: quiet, now: time.Now, began: time.Now(), shown: time.Now()}
	if isTerminal(os.Stderr) {
		c.width = usualWidth
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
			c.width = width
		}
	}
	return c
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func (c *console) observer() pipeline.Observer {
	observer := pipeline.Observer{Warning: func(message string) { c.println("warning: " + message) }}
	if !c.quiet {
		observer.Note, observer.Progress = c.println, c.progress
	}
	return observer
}

// print ignores errors: a lost message is no reason to fail a job.
func (c *console) print(text string) { _, _ = io.WriteString(c.out, text) }

func (c *console) println(message string) {
	c.endProgress()
	c.print(printable.Line(message) + "\n")
}

func (c *console) progress(p pipeline.Progress) {
	now := c.now()
	if c.width == 0 {
		if now.Sub(c.shown) >= lineInterval {
			c.shown = now
			c.println(strings.TrimSuffix(fmt.Sprintf("[%.0fs] %s: %s", now.Sub(c.began).Seconds(), p.Stage, p.Detail), ": "))
		}
		return
	}
	if p.Stage == c.stage && c.barWidth > 0 && now.Sub(c.shown) < barInterval {
		return
	}
	c.shown, c.stage = now, p.Stage
	bar := ""
	if p.Done >= 0 {
		filled := int(min(p.Done, 1) * barCells)
		bar = "[" + strings.Repeat("#", filled) + strings.Repeat("-", barCells-filled) + "] "
	}
	// Spaces and a carriage return redraw a line on any terminal.
	line := c.clip(p.Stage + " " + bar + p.Detail)
	c.print("\r" + runewidth.FillRight(line, c.barWidth))
	c.barWidth = max(runewidth.StringWidth(line), 1)
}

// endProgress wipes the bar off the screen.
func (c *console) endProgress() {
	if c.barWidth > 0 {
		c.print("\r" + strings.Repeat(" ", c.barWidth) + "\r")
		c.barWidth = 0
	}
}

// clip escapes a line and keeps it from wrapping.
func (c *console) clip(line string) string {
	return runewidth.Truncate(printable.Line(line), c.width-1, "…")
}

// printJSON writes one line, free of the controls that JSON allows in a string.
func printJSON(w io.Writer, value any) error {
	var text, safe strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	for _, r := range text.String() {
		if r > '~' && printable.Line(string(r)) != string(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	_, err := io.WriteString(w, safe.String())
	return err
}
