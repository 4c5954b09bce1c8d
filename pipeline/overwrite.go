package pipeline

import (
	"encoding/json"
	"os"
	"path/filepath"

	"jfa-pipe/internal/fault"
)

// outputGuard decides what an output may replace.
type outputGuard struct {
	out       string
	overwrite bool
}

// checkFolder allows an empty folder and, with overwrite, one that holds a run
// and nothing else. The run may be damaged or newer, but must list its files.
func (g *outputGuard) checkFolder(existing string) error {
	entries, err := os.ReadDir(existing)
	if err != nil || len(entries) == 0 {
		return blameUserIfForbidden(err)
	}
	var run struct {
		FormatVersion int               `json:"format_version"`
		Files         map[string]string `json:"files"`
	}
	text, err := readRegular(filepath.Join(existing, modelFile))
	if err != nil || json.Unmarshal(text, &run) != nil || run.FormatVersion < 1 || run.Files[labelsFile] == "" {
		return fault.Input("%s exists and has no readable %s from jfa-pipe, so not even --overwrite replaces it; choose another --out, or remove it yourself", g.out, modelFile)
	}
	for _, entry := range entries {
		if name := entry.Name(); entry.IsDir() || name != modelFile && run.Files[name] == "" {
			return fault.Input("%s holds %s, which is no part of its run, so not even --overwrite replaces it; move that away, or choose another --out", g.out, name)
		}
	}
	if !g.overwrite {
		return fault.Input("%s already holds a run; pass --overwrite to replace it", g.out)
	}
	return nil
}

// readRegular reads a file unless it is one, like a pipe, that could block.
func readRegular(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, os.ErrNotExist
	}
	return os.ReadFile(path)
}

// checkFile allows an empty file and, with overwrite, any other.
func (g *outputGuard) checkFile(existing string) error {
	if info, err := os.Stat(existing); err != nil || info.Size() == 0 || g.overwrite {
		return err
	}
	return fault.Input("%s exists; pass --overwrite to replace it", g.out)
}

// protect fails if the output is, or holds, one of the files that are being read.
func (g *outputGuard) protect(inputs []string) error {
	paths := []string{g.out}
	entries, _ := os.ReadDir(g.out) // None, unless it is a folder.
	for _, entry := range entries {
		paths = append(paths, g.out+string(filepath.Separator)+entry.Name())
	}
	var doomed []os.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			doomed = append(doomed, info)
		}
	}
	if len(doomed) == 0 {
		return nil
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if input == "-" {
			info, err = os.Stdin.Stat()
		}
		for _, file := range doomed {
			if err == nil && os.SameFile(info, file) {
				return fault.Input("writing %s would destroy the input %s; choose another --out", g.out, input)
			}
		}
	}
	return nil
}
