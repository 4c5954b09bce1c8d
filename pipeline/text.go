package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/sparse"
)

// TextSettings are the flags for raw text as they were given; a zero was left to the data. Input.Lexicon has the outcome.
type TextSettings struct {
	StopWords string `json:"stop_words,omitempty"`
	MinDF     int    `json:"min_df,omitempty"`
	NGrams    int    `json:"ngrams,omitempty"`
}

func textSettingsOf(read arrowio.Options) TextSettings {
	return TextSettings{StopWords: read.StopWords, MinDF: read.MinDF, NGrams: read.NGrams}
}

func (s TextSettings) checkLayout(layout arrowio.Layout) error {
	if layout.Kind != arrowio.KindText && s != (TextSettings{}) {
		return fault.Input("--stop-words, --min-df and --ngrams are for --text, but the layout is %s; leave them out", layout)
	}
	return nil
}

// stopWordsPath is empty unless the stop words come from a file.
func stopWordsPath(read arrowio.Options) string {
	if strings.EqualFold(read.StopWords, "auto") || strings.EqualFold(read.StopWords, "none") {
		return ""
	}
	return read.StopWords
}

// inheritText takes the earlier run's flags for raw text where none are given.
func (j *fitJob) inheritText() {
	was, lexicon := j.earlier.run.Settings.Text, j.earlier.run.Input.Lexicon
	if lexicon == nil {
		return
	}
	j.Read.MinDF, j.Read.NGrams = cmp.Or(j.Read.MinDF, was.MinDF), cmp.Or(j.Read.NGrams, lexicon.NGrams)
	if j.Read.StopWords == "" && was.StopWords != "" && !strings.EqualFold(was.StopWords, "auto") {
		j.Read.Lexicon = &arrowio.Lexicon{StopWords: lexicon.StopWords} // Their file may be gone.
	}
}

// textSettings are those that a later refit inherits.
func (j *fitJob) textSettings() TextSettings {
	if j.run.Input.Lexicon == nil {
		return TextSettings{}
	}
	s := textSettingsOf(j.Read)
	if s.StopWords == "" && j.Read.Lexicon != nil && j.earlier != nil {
		s.StopWords = j.earlier.run.Settings.Text.StopWords
	}
	return s
}

// adoptLexicon records what was learnt of raw text, and says so.
func (j *fitJob) adoptLexicon(l *arrowio.Lexicon, rows int) error {
	if j.run.Input.Lexicon = l; l == nil || rows == 0 {
		return nil
	}
	if len(l.Terms) == 0 {
		return fault.Input("no term is left of the text in %s, as each word is a stop word or in fewer than %s, or there are no words; "+
			"check the column, then lower --min-df or pass --stop-words none", count(rows, "row"), count(l.MinDF, "row"))
	}
	j.Observer.note("the text has %s", l)
	return nil
}

func isPhrase(term string) bool { return strings.Contains(term, " ") }

// emphasis gives a phrase half the length of a word, since it mostly repeats what its words say.
func (j *fitJob) emphasis() []float64 {
	if l := j.run.Input.Lexicon; l == nil || l.NGrams == 1 {
		return nil
	}
	half := 0.5
	if j.Weighting == sparse.Hellinger { // which takes roots
		half *= half
	}
	return each(j.data.axes[0].Names, func(term string) float64 {
		if isPhrase(term) {
			return half
		}
		return 1
	})
}

// pruning tells the scale of novelty that rare words were left out.
func (j *fitJob) pruning() novelty.Pruning {
	l := j.run.Input.Lexicon
	if l == nil {
		return novelty.Pruning{}
	}
	return novelty.Pruning{LeastRows: l.MinDF, Dropped: j.data.rare, Phrases: each(j.data.axes[0].Names, isPhrase)}
}

func lexiconTables(l *arrowio.Lexicon) []table {
	side := func(name string, side int) arrowio.Column {
		return arrowio.Strings(name, each(l.Endings, func(pair [2]string) string { return pair[side] }))
	}
	return []table{
		{stopWordsFile, func() []arrowio.Column { return []arrowio.Column{arrowio.Strings("word", l.StopWords)} }},
		{endingsFile, func() []arrowio.Column { return []arrowio.Column{side("ending", 0), side("other", 1)} }},
	}
}

// loadLexicon completes the run's lexicon with what model.json does not hold.
func (m *storedModel) loadLexicon() error {
	l := m.run.Input.Lexicon
	if l == nil {
		return nil
	}
	words, err := m.run.Columns(stopWordsFile, "word")
	if err != nil {
		return err
	}
	endings, err := m.run.Columns(endingsFile, "ending", "other")
	if err != nil {
		return err
	}
	l.StopWords, l.Terms = texts(words[0]), m.axes[0].Names
	for i := range endings[0].Len() {
		l.Endings = append(l.Endings, [2]string{endings[0].Text(i), endings[1].Text(i)})
	}
	return nil
}

// lexicon counts raw text for the model. One that was fitted on counts can only match words with its terms.
func (m *storedModel) lexicon() *arrowio.Lexicon {
	if l := m.run.Input.Lexicon; l != nil || m.run.Input.Layout.Kind == arrowio.KindWide {
		return l
	}
	return &arrowio.Lexicon{NGrams: 1, Terms: slices.Compact(slices.Sorted(slices.Values(m.axes[0].Names)))}
}

// checkText covers raw text for a run that was fitted on none.
func (j *applyJob) checkText() error {
	switch l := j.Read.Lexicon; {
	case j.run.Input.Lexicon != nil:
	case l == nil || len(l.Terms) == 0:
		return fault.Input("the input is raw text, but the model was fitted on the layout %s, whose features are not terms; fit with --text", j.run.Input.Layout)
	default:
		j.Observer.warn("the run was fitted on counts, so its terms may have been found otherwise than the words of this text; fit with --text to be sure")
	}
	return nil
}

func (j *applyJob) countNewWords(unknown [][]int32, columns int) {
	j.unknownUsers = append(j.unknownUsers, make([]int64, columns-len(j.unknownUsers))...)
	for _, row := range unknown {
		for _, column := range row {
			if column >= 0 {
				j.unknownUsers[column]++
			}
		}
	}
}

// noteNewWords counts only the unknown words that a fit would keep, since all fresh text has rare ones.
func (j *applyJob) noteNewWords() {
	commonest := 0
	for column, rows := range j.unknownUsers {
		if rows >= int64(max(j.Read.Lexicon.MinDF, 1)) {
			j.applied.UnknownFeatures++
		}
		if rows > j.unknownUsers[commonest] {
			commonest = column
		}
	}
	if n := j.applied.UnknownFeatures; n > 0 {
		j.Observer.note("passed over %s that the run has no term for, the commonest being %q", count(n, "word"), j.matchers[0].input.label(commonest))
	}
}
