package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
)

// chart and curve are what plot.py reads.
type chart struct {
	XLabel string   `json:"xlabel"`
	YLabel string   `json:"ylabel"`
	LogX   bool     `json:"logx"`
	Names  []string `json:"names"` // of the positions 0, 1, 2, … on the x axis
	Curves []curve  `json:"curves"`
}

type curve struct {
	Name  string    `json:"name"`
	X     []float64 `json:"x"`
	Y     []float64 `json:"y"`
	Error []float64 `json:"error"`
	Bars  bool      `json:"bars"`
}

func (c *curve) add(e estimate) {
	if math.IsNaN(e.standardError) {
		e.standardError = 0
	}
	c.Y, c.Error = append(c.Y, e.mean), append(c.Error, e.standardError)
}

// plot draws the charts side by side and returns the Markdown that shows them.
func (b *bench) plot(ctx context.Context, name, caption string, charts ...chart) (string, error) {
	input, err := json.Marshal(charts)
	if err != nil {
		return "", err
	}
	file := "paper-" + name + ".png"
	if err := os.MkdirAll(filepath.Join(b.out, b.images), 0o777); err != nil {
		return "", err
	}
	_, err = b.runPython(ctx, input, "plot.py", filepath.Join(b.out, b.images, file))
	return fmt.Sprintf("![%s](%s/%s)\n\n", caption, b.images, file), err
}

func (b *bench) runPython(ctx context.Context, input []byte, script string, args ...string) ([]byte, error) {
	python, path := filepath.Join(b.checkout, ".venv", "bin", "python"), filepath.Join(b.checkout, "bench", "paper", script)
	command := exec.CommandContext(ctx, python, append([]string{path}, args...)...)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w; bench/paper/run installs what it needs", script, err)
	}
	return output, nil
}
