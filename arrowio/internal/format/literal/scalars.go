// Package literal reads values as programs print them: numbers, and the lists
// and maps of Python, NumPy, R, DuckDB, PostgreSQL and Spark.
package literal

import (
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// A Spelling is a way to write a number with a decimal point and no grouping.
type Spelling uint8

const (
	NotNumber Spelling = iota
	// Whole is an integer that prints back as it was written.
	Whole
	// Fraction is a float as programs print it: 1.5, 2.0, 1e+05, inf.
	Fraction
	// Loose would not print back: +1, 1.50, 1e5, .5.
	Loose
	// Padded has a leading zero, as only codes do.
	Padded
)

func skipDigits(text []byte, i int) int {
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return i
}

// Spell tells whether text is a number, and how it is written.
func Spell(text []byte) Spelling {
	if len(text) == 0 {
		return NotNumber
	}
	start, loose := 0, text[0] == '+'
	if loose || text[0] == '-' {
		start = 1
	}
	end := skipDigits(text, start)
	whole, digits := end, end-start
	if end < len(text) && text[end] == '.' {
		end = skipDigits(text, end+1)
		decimals := end - whole - 1
		loose = loose || digits == 0 || decimals == 0 || decimals > 1 && text[end-1] == '0'
		digits += decimals
	}
	if digits == 0 {
		switch string(text[start:]) {
		case "inf", "Inf", "INF", "Infinity":
			return Fraction
		}
		return NotNumber
	}
	if end+1 < len(text) && text[end]|0x20 == 'e' {
		exponent := end + 1
		if loose = text[exponent] != '+' && text[exponent] != '-'; !loose {
			exponent++
		}
		if end = skipDigits(text, exponent); end == exponent {
			return NotNumber
		}
	}
	switch {
	case end < len(text):
		return NotNumber
	case whole-start > 1 && text[start] == '0':
		return Padded
	case loose:
		return Loose
	case whole == end && string(text) != "-0":
		return Whole
	}
	return Fraction
}

func view(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// Float reads any spelling. A number beyond float64 is infinite.
func Float(text []byte) (float64, bool) {
	// Up to 15 digits, the mantissa and the power of ten are exact, and so their quotient is rounded correctly.
	if len(text) <= 15 {
		var mantissa int64
		point, digits := len(text)-1, 0
		for i, b := range text {
			if b-'0' <= 9 {
				mantissa, digits = mantissa*10+int64(b-'0'), digits+1
			} else if b == '.' && digits == i {
				point = i
			} else {
				digits = 0
				break
			}
		}
		if digits > 0 {
			return float64(mantissa) / math.Pow10(len(text)-1-point), true
		}
	}
	if Spell(text) == NotNumber {
		return 0, false
	}
	v, _ := strconv.ParseFloat(view(text), 64)
	return v, true
}

// Integer reads what fits int64.
func Integer(text []byte) (int64, bool) {
	if n := len(text); n > 0 && n <= 18 && skipDigits(text, 0) == n {
		var v int64
		for _, b := range text {
			v = v*10 + int64(b-'0')
		}
		return v, true
	}
	v, err := strconv.ParseInt(view(text), 10, 64)
	return v, err == nil
}

// IsNull reports the words for a missing number. Among text they are only words.
func IsNull(text []byte) bool {
	switch string(text) {
	case "", "NA", "NaN", "nan", "-nan", "NAN", "N/A", "n/a", "#N/A", "#NV", "NULL", "null", "None", "<NA>", `\N`:
		return true
	}
	return false
}

// Bool also knows the words of Excel in German, French, Spanish and Italian.
func Bool(text []byte) (value, ok bool) {
	switch string(text) {
	case "true", "True", "TRUE", "np.True_", "WAHR", "VRAI", "VERDADERO", "VERO":
		return true, true
	case "false", "False", "FALSE", "np.False_", "FALSCH", "FAUX", "FALSO":
		return false, true
	}
	return false, false
}

// Excerpt quotes the start of a cell for a message.
func Excerpt(text []byte) string {
	const longest = 40
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(text[:longest]), "")) + "..."
	}
	return strconv.Quote(string(text))
}
