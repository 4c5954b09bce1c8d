package samples

import (
	"context"
	"strings"

	"jfa-pipe/arrowio/internal/format/charset"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/text"
	"jfa-pipe/internal/store"
)

const maxStopWordBytes = 1 << 24

func (j *Job) readTextSettings(ctx context.Context) (err error) {
	if j.plan.Layout.Kind != layouts.KindText {
		return nil
	}
	s := &j.textSettings
	*s = text.Settings{MinDF: j.opts.MinDF, NGrams: j.opts.NGrams, Listed: true}
	switch source := j.opts.StopWords; {
	case source == "" && j.opts.Lexicon != nil:
		s.StopWords = j.opts.Lexicon.StopWords
	case source == "" || strings.EqualFold(source, "auto"):
		s.Listed = false
	case !strings.EqualFold(source, "none"):
		s.StopWords, err = j.readStopWords(ctx, source)
		return problem.Blame("--stop-words takes auto, none or a file, but "+problem.Printable(source), err)
	}
	return nil
}

func (j *Job) readStopWords(ctx context.Context, path string) ([]string, error) {
	data, err := store.ReadFile(ctx, path, maxStopWordBytes)
	if err != nil {
		return nil, err
	}
	data, guessed, err := charset.Decode(data)
	if err != nil {
		return nil, err
	}
	if guessed {
		j.notes.Warn("%s: %s", problem.Printable(path), charset.GuessWarning)
	}
	return text.ParseStopWords(string(data))
}
