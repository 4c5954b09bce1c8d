package printable

import "testing"

func TestLineEscapesWhatATerminalWouldObey(t *testing.T) {
	for in, want := range map[string]string{
		"café 東京 it's": "café 東京 it's",
		"\x1b[2Jx":     `\x1b[2Jx`,
		"a\nb\r\t":     `a\nb\r\t`,
		"\u009b31m":    `\u009b31m`,
		"\u202eabc":    `\u202eabc`,
		"\x9b\xff":     `\x9b\xff`,
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestLinesKeepsLineBreaks(t *testing.T) {
	if got, want := Lines("a\x07\nb"), "a\\a\nb"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
