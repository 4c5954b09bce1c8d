package pipeline

import "fmt"

// Observer hears what a step has to say. Any field may be nil, and calls never
// overlap. Messages quote the input's terms and column names unescaped.
type Observer struct {
	// Note receives facts worth knowing, such as the layout that was detected.
	Note func(message string)
	// Warning receives what may make the result differ from what was expected.
	Warning func(message string)
	// Progress is called often, so it should be quick.
	Progress func(Progress)
}

// Progress tells how far a step has come.
type Progress struct {
	Stage  string  // such as "reading" or "fitting"
	Done   float64 // share of the stage, or -1 if unknown
	Detail string
}

func (o Observer) note(format string, args ...any) {
	if o.Note != nil {
		o.Note(fmt.Sprintf(format, args...))
	}
}

func (o Observer) warn(messages ...string) {
	for _, message := range messages {
		if o.Warning != nil {
			o.Warning(message)
		}
	}
}

func (o Observer) progress(stage string, done float64, detail string) {
	if o.Progress != nil {
		o.Progress(Progress{stage, done, detail})
	}
}

// count words a number of things, such as "1 row" or "12,345 rows".
func count[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return withCommas(n) + " " + noun
}

func withCommas[T int | int64](n T) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func emptySamplesWarning(empty int, first string) string {
	return fmt.Sprintf("cluster -1 was given to %s with no usable features, the first with id %q", count(empty, "sample"), first)
}
