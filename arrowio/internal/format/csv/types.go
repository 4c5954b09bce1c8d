package csv

import (
	"fmt"
	"regexp"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/literal"
)

// indexName is pandas' name in Parquet for the first level of an index that has none.
const indexName = "__index_level_0__"

var (
	idName = regexp.MustCompile(`(?i:(^|[^a-z])(id|uid|uuid|guid)|^(doc|document|key|docid|userid|itemid))$|[a-z]I[dD]$|^__index_level_`)
	// A measure's name says that a word among its integers is a mistake, and not a code.
	measureName = regexp.MustCompile(`(?i)(^|[^a-z])(value|count|weight|rating|score|freq|frequency|tf|quantity|amount)$`)
	// withUnit matches the quoted excerpt of a cell such as 5.1 kg.
	withUnit = regexp.MustCompile(`^"-?\d+([.,]\d+ ?| )[\pL°/²³]{1,6}"$`)
	keyName  = regexp.MustCompile(`(?i)(^|[^a-z])(term|word|token|user|item|label|name|code|text)$`)
)

func namesID(name string) bool { return idName.MatchString(name) }

// columnNames names the unnamed columns as pandas does. Those before the first name are its index, or R's row names.
func (p *Profile) columnNames() []string {
	names, levels, named := make([]string, len(p.names)), 0, false
	for i, name := range p.names {
		switch {
		case name != "":
			names[i], named = name, true
		case !named && p.columns[i].cells() > 0:
			names[i] = fmt.Sprintf("__index_level_%d__", levels)
			levels++
		default:
			names[i] = fmt.Sprintf("Unnamed: %d", i)
		}
	}
	return names
}

// isStrict reports a column that could be a feature, so that text among its numbers matters.
func isStrict(name string, role format.Role) bool {
	return role == format.Feature || role == format.Unnamed && !namesID(name) && !keyName.MatchString(name)
}

// typeOf returns the type of a column. A few stray cells among numbers or vectors do not make
// it text, which would drop a feature silently: they are an error if the column is read.
func typeOf(name string, e evidence, role format.Role) arrow.DataType {
	text, cells := arrow.BinaryTypes.String, e.cells()
	key := role == format.Key || role != format.Feature && namesID(name)
	strict := isStrict(name, role)
	switch {
	case role == format.Text || e.has(sawText):
		return text
	case cells == 0 && (role != format.Terms || e.nullWords == 0):
		return arrow.Null
	case e.vectors == cells && cells > 0 && !key, e.holdsVectors() && (role >= format.Feature || strict && !e.shape.HasWords()):
		return e.shapeAs(role).Type()
	case role == format.Terms:
		return text
	case e.bools == cells:
		return arrow.FixedWidthTypes.Boolean
	case role == format.Feature && e.numbers > 0 && (e.numbers < cells || e.has(sawPadded|sawHuge)):
		return arrow.PrimitiveTypes.Float64
	case e.has(sawPadded):
		return text
	case e.numbers < cells || e.has(sawFormatted):
		if strict && e.mostlyNumbers() && (e.has(sawFraction) || !e.has(sawWord) || measureName.MatchString(name)) {
			return arrow.PrimitiveTypes.Float64
		}
		return text
	case e.has(sawFraction) && key && e.has(sawLoose|sawLong):
		return text
	case e.has(sawFraction):
		return arrow.PrimitiveTypes.Float64
	case e.has(sawHuge) || e.has(sawUnsigned) && e.has(sawNegative):
		return text
	case e.has(sawUnsigned):
		return arrow.PrimitiveTypes.Uint64
	}
	return arrow.PrimitiveTypes.Int64
}

func (e evidence) shapeAs(role format.Role) literal.Shape {
	if role == format.Terms {
		return e.shape.WithTerms()
	}
	return e.shape
}

func (e evidence) mostlyNumbers() bool { return e.numbers > 0 && 3*e.numbers >= 2*e.cells() }

// decimalMark returns '.' or ',', or 0 if nothing tells what 1,234 or 1.234 means.
// The column's own numbers speak first, then the file's, then those of the other parts.
func (p *Profile) decimalMark(own, file, pooled sights) byte {
	const marks = sawPoint | sawComma
	if own&marks == sawComma && file&marks == marks && p.separator == ',' {
		return '.' // then 1,5 may be two codes
	}
	for _, seen := range []sights{own, file, pooled} {
		switch {
		case seen&marks == sawComma:
			return ','
		case seen&marks == sawPoint, own&marks == marks:
			return '.'
		}
	}
	// 1.234 is in doubt where the separator hints at a decimal comma, or allows one and the other numbers are whole.
	doubtful := p.separator == ';' || p.separator == '\t' && own&sawWhole != 0
	if own&sawUnsureComma != 0 || own&sawUnsurePoint != 0 && doubtful {
		return 0
	}
	return '.'
}
