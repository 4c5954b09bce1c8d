package problem

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Count writes a number with its noun.
func Count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Printable keeps control characters in users' names off the terminal.
func Printable(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(s)
	}
	return s
}

// ShellWord quotes a column name so that it can be pasted after a flag.
func ShellWord(s string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
	}
	if s != "" && !strings.ContainsFunc(s, special) {
		return s
	}
	return "'" + strings.ReplaceAll(Printable(s), "'", `'\''`) + "'"
}

// Abridge lists at most limit names, the last one always among them.
func Abridge(names []string, limit int) string {
	var shown []string
	for i, name := range names {
		switch {
		case len(names) <= limit || i < limit-1 || i == len(names)-1:
			shown = append(shown, Printable(name))
		case i == limit-1:
			shown = append(shown, "...")
		}
	}
	return strings.Join(shown, ", ")
}
