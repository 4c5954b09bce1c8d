package layouts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
)

// detect returns the only plausible layout, or an error that offers the likely flags.
func (p *Plan) detect() (Layout, error) {
	var free []tables.Column
	for _, c := range p.Columns {
		if role := p.roles[c.Name]; !c.Partition && !c.RowNumber && role != "--truth" && (role != "--keep" || !columnar.IsNumber(c.Type)) {
			free = append(free, c)
		}
	}
	nested, sure := p.nestedReadings(free)
	long, longSure := longReadings(free, where(p.Columns, func(c tables.Column) bool { return c.Partition }))
	numeric := where(free, func(c tables.Column) bool { return columnar.IsNumber(c.Type) && !p.setAside(c) })
	prefixes, strays := families(numeric)

	offers := flagsOf(append(nested, long...))
	switch {
	case len(nested) == 1 && sure && !longSure && len(prefixes) == 0:
		return nested[0], nil
	case len(nested) == 0 && longSure:
		return long[0], nil
	}
	alone := len(offers)+len(numeric) == 0
	prose, kept, err := p.findProse(free, alone)
	if err != nil {
		return Layout{}, err
	}
	switch {
	case len(prose) > 0 && alone:
		return Layout{Kind: KindText, Text: prose}, nil
	case len(prose) > 0 && !kept && len(nested) == 0 && len(numeric) > 0 && len(numeric) < leastBesideProse:
		offers = append(offers, Flags(Layout{Features: tables.ColumnNamesOf(numeric)}))
	case len(prefixes) > 0 && (len(nested) > 0 || len(strays) > 0):
		offers = append(offers, "--features "+strings.Join(prefixes, " --features "))
		if len(nested) == 0 {
			offers = append(offers, "--features '*' (which adds "+problem.Abridge(tables.ColumnNamesOf(strays), 5)+")")
		}
	case len(numeric) > 0 && len(nested) == 0 && (len(long) == 0 || len(prefixes) > 0):
		p.noteSetAside(where(free, p.setAside))
		p.noteOddIntegers(numeric)
		p.noteGaps(free, prefixes)
		if len(prose) > 0 && !kept {
			p.noteProseLeftOut(prose)
		}
		p.selects = func(c tables.Column) bool { return columnar.IsNumber(c.Type) && !p.setAside(c) }
		return Layout{Features: tables.ColumnNamesOf(numeric)}, nil
	case len(numeric) > 0 && len(nested) == 0:
		offers = append(offers, "--features '*' (one feature for each numeric column)")
	}
	if len(prose) > 0 {
		offers = slices.Insert(offers, 0, Flags(Layout{Text: prose}))
	}
	if len(offers) == 0 {
		return Layout{}, fmt.Errorf("found no features. %s\nName them with --text COL, with --features COL, with --indices COL --values COL, "+
			"or with --row COL --col COL --value COL", p.listing())
	}
	return Layout{}, fmt.Errorf("cannot tell the layout. %s\nPass the flags that fit, such as:\n  %s", p.listing(), strings.Join(offers, "\n  "))
}

func where(columns []tables.Column, keep func(tables.Column) bool) []tables.Column {
	return slices.DeleteFunc(slices.Clone(columns), func(c tables.Column) bool { return !keep(c) })
}

func flagsOf(layouts []Layout) (flags []string) {
	for _, l := range layouts {
		flags = append(flags, Flags(l))
	}
	return flags
}

// nestedReadings lists the vector columns and the pairs of sparse lists. A lone
// reading is sure unless its column is named like half of a pair.
func (p *Plan) nestedReadings(free []tables.Column) (readings []Layout, sure bool) {
	free = where(free, func(c tables.Column) bool { return !labelNames.Ends(c.Name) && p.roles[c.Name] == "" })
	keyLists := where(free, func(c tables.Column) bool {
		list, ok := c.Type.(arrow.ListLikeType)
		return ok && FormOf(list).Name == formList && (columnar.IsInteger(list.Elem()) || columnar.IsText(list.Elem()) || columnar.IsNullType(list.Elem()))
	})
	indexNamed := func(c tables.Column) bool { return KeyNames.Ends(c.Name) && !strings.EqualFold(c.Name, "features") }
	valueLists := where(free, func(c tables.Column) bool { return isNumberList(c.Type) && !indexNamed(c) })
	// Where both halves are plainly named, other lists are not candidates for either.
	if named := where(keyLists, func(c tables.Column) bool { return indexNamed(c) && !FormOf(c.Type).terms }); len(named) > 0 {
		keyLists = named
	}
	paired := map[string]bool{}
	for _, keys := range keyLists {
		for _, values := range valueLists {
			if indexNamed(keys) && valueNames.Ends(values.Name) {
				readings = append(readings, Layout{Kind: KindSparseLists, Indices: keys.Name, Values: values.Name})
				paired[keys.Name], paired[values.Name] = true, true
			}
		}
	}
	sure = true
	for _, c := range free {
		form := vectorForm(c.Type)
		if form == "" || form == FormFields || paired[c.Name] || columnar.IsText(c.Type) && !imageNames.Ends(c.Name) {
			continue
		}
		readings = append(readings, Layout{Kind: KindVector, Features: []string{c.Name}})
		sure = sure && (form != formList || !indexNamed(c))
	}
	readings = p.preferFlat(readings)
	if len(paired) == 0 && len(readings) == 2 && len(keyLists) > 0 && !FormOf(keyLists[0].Type).terms {
		if others := where(valueLists, func(c tables.Column) bool { return c.Name != keyLists[0].Name }); len(others) == 1 {
			readings = append([]Layout{{Kind: KindSparseLists, Indices: keyLists[0].Name, Values: others[0].Name}}, readings...)
		}
	}
	return readings, sure
}

// longReadings guesses at rows of entries. A guess is sure when the names of
// the keys and of the value all say so, and no other column could stand in.
func longReadings(free, partitions []tables.Column) (readings []Layout, sure bool) {
	free = where(free, func(c tables.Column) bool {
		return columnar.IsScalar(c.Type) && !labelNames.Ends(c.Name) && !tables.IsUnnamedIndex(c.Name)
	})
	keys := where(free, func(c tables.Column) bool {
		return columnar.IsInteger(c.Type) || columnar.IsText(c.Type) || columnar.IsTemporal(c.Type)
	})
	numeric := where(free, func(c tables.Column) bool { return columnar.IsNumber(c.Type) })
	named := func(columns []tables.Column, match func(string) bool) []tables.Column {
		return where(columns, func(c tables.Column) bool { return match(c.Name) })
	}
	candidates := append(slices.Clip(free), partitions...)
	rows, cols, slabs := named(candidates, rowNames.keyed), named(candidates, ColNames.keyed), named(candidates, slabNames.keyed)
	values := named(numeric, valueNames.Ends)
	if len(rows) > 1 {
		rows = named(rows, func(name string) bool { return !strings.EqualFold(name, "id") })
	}
	// Many numeric columns make a wide table, even if some are called word and count.
	const mostNumeric = 6
	if len(numeric) > mostNumeric {
		return nil, false
	}
	if len(rows) == 1 && len(cols) == 1 && len(slabs) <= 1 && len(values) > 0 {
		for _, value := range values {
			l := Layout{Kind: KindLong, Row: rows[0].Name, Col: cols[0].Name, Value: value.Name}
			if len(slabs) == 1 {
				l.Kind, l.Slab = KindTensor, slabs[0].Name
			}
			readings = append(readings, l)
		}
		l := readings[0]
		others := named(numeric, func(name string) bool {
			return !slices.Contains([]string{l.Row, l.Col, l.Slab, l.Value}, name) && !strings.EqualFold(name, "id")
		})
		// x names a value only in the triplets i, j, x.
		return readings, len(others) == 0 && (!strings.EqualFold(l.Value, "x") || strings.EqualFold(l.Col, "j"))
	}

	// Failing names, one measure beside two or three keys may well be long.
	measures := where(numeric, func(c tables.Column) bool { return !identifies(c.Name) })
	fractions := where(measures, func(c tables.Column) bool { return !columnar.IsInteger(c.Type) })
	if len(measures) == 0 || len(measures) > 4 || len(fractions) > 1 && len(cols) == 0 {
		return nil, false
	}
	value := measures[len(measures)-1]
	if likely := append(values, fractions...); len(likely) > 0 {
		value = likely[0]
	}
	keys = named(keys, func(name string) bool { return name != value.Name })
	switch {
	case len(keys) < 2 && len(cols) == 1 && len(values) > 0:
		return []Layout{{Kind: KindLong, Row: "COL", Col: cols[0].Name, Value: value.Name}}, false
	case len(keys) < 2:
		return nil, false
	}
	if len(cols) == 1 && cols[0].Name == keys[0].Name {
		keys[0], keys[1] = keys[1], keys[0]
	}
	readings = []Layout{{Kind: KindLong, Row: keys[0].Name, Col: keys[1].Name, Value: value.Name}}
	if len(keys) > 2 {
		readings = append(readings, Layout{Kind: KindTensor, Row: keys[0].Name, Col: keys[1].Name, Slab: keys[2].Name, Value: value.Name})
	}
	return readings, false
}

// families returns patterns for the numbered runs, such as px0, px1, px2, that
// make up most of the columns, and the columns outside them.
func families(numeric []tables.Column) (patterns []string, strays []tables.Column) {
	numbers := map[string][]int{}
	for _, c := range numeric {
		if prefix, number := family(c.Name); number >= 0 {
			numbers[prefix] = append(numbers[prefix], number)
		}
	}
	runs := map[string]bool{}
	for prefix, n := range numbers {
		// Constant pixels may have been dropped, but int8, int16, int32 is no run.
		runs[prefix] = len(n) > 1 && slices.Max(n)-slices.Min(n) < 2*len(n)
	}
	for _, c := range numeric {
		prefix, number := family(c.Name)
		if number < 0 || !runs[prefix] {
			strays = append(strays, c)
		} else if pattern := familyPattern(prefix); !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	if 2*len(strays) >= len(numeric) {
		return nil, nil
	}
	return patterns, strays
}

// noteGaps points out a member of a numbered run that is not numeric, as one stray word in a CSV file makes it.
func (p *Plan) noteGaps(free []tables.Column, patterns []string) {
	for _, c := range free {
		if prefix, number := family(c.Name); number >= 0 && !columnar.IsNumber(c.Type) && slices.Contains(patterns, familyPattern(prefix)) {
			p.notes.Warn("column %q is %s, so it is no feature, unlike others of its name; cast it if it should be", c.Name, columnar.TypeName(c.Type))
			return
		}
	}
}

func familyPattern(prefix string) string { return problem.ShellWord(prefix + "[0-9]*") }

// noteOddIntegers points out a few integer columns among many of fractions, as they are often codes.
func (p *Plan) noteOddIntegers(numeric []tables.Column) {
	odd := where(numeric, func(c tables.Column) bool { return columnar.Widened(c.Type) })
	if len(odd) > 0 && len(odd) <= 2 && len(numeric) >= 3*len(odd) {
		p.notes.Warn("among the features, only %s cannot hold fractions; if that is an id or a label, set it aside with --id, --truth or --keep",
			strings.Join(tables.ColumnNamesOf(odd), " and "))
	}
}
