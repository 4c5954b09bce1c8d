package layouts

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"jfa-pipe/arrowio/internal/tables"
)

// columnNames finds columns by name.
type columnNames struct{ exact, folded map[string][]int }

func indexColumns(columns []tables.Column) columnNames {
	names := columnNames{exact: map[string][]int{}, folded: map[string][]int{}}
	for i, c := range columns {
		lower := strings.ToLower(c.Name)
		names.exact[c.Name], names.folded[lower] = append(names.exact[c.Name], i), append(names.folded[lower], i)
	}
	return names
}

// Find returns the columns of that name or, failing those, of that name in another case.
func (n columnNames) Find(name string) []int {
	if found := n.exact[name]; found != nil {
		return found
	}
	return n.folded[strings.ToLower(name)]
}

// A nameSet holds the names that people give to columns of one role.
type nameSet map[string]bool

func namesOf(list string) nameSet {
	set := nameSet{}
	for _, name := range strings.Fields(list) {
		set[name] = true
	}
	return set
}

var (
	idNames    = namesOf("id uid uuid guid pk key idx index rowid docid userid itemid row rownum row_number row_num row_nr row_no level_0 doc document sample")
	labelNames = namesOf("label labels target targets class classes category cluster truth ground_truth y_true y_pred outcome species digit split fold")
	rowNames   = namesOf("row i id doc docid document sample user userid customer cell")
	ColNames   = namesOf("col column j term word token feature stem lemma ngram item itemid product movie gene")
	slabNames  = namesOf("slab")
	valueNames = namesOf("value values val vals v x n count counts cnt weight weights tf tfidf tf_idf freq frequency data rating score scores quantity amount")
	KeyNames   = namesOf("key keys index indices indexes idx col cols column columns term terms word words token tokens feature features id ids")
	imageNames = namesOf("image img png jpg jpeg picture photo")
)

// words splits snake_case, camelCase and the like into lower-case words.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func (s nameSet) Has(name string) bool { return s[strings.Join(words(name), "_")] }

// Ends matches by the last word, as in term_counts.
func (s nameSet) Ends(name string) bool {
	w := words(name)
	return s.Has(name) || len(w) > 1 && s[w[len(w)-1]]
}

var keySuffixes = namesOf("id idx index key no name")

// keyed matches a role with or without a suffix, as in doc_id.
func (s nameSet) keyed(name string) bool {
	w := words(name)
	return s.Has(name) || len(w) == 2 && s[w[0]] && keySuffixes[w[1]]
}

// identifies reports whether a name says that its column is an id or a label.
func identifies(name string) bool {
	w := words(name)
	if len(w) == 0 {
		return name == ""
	}
	first, last := w[0], w[len(w)-1]
	return idNames.Has(name) || labelNames.keyed(name) || first == "unnamed" && len(w) > 1 ||
		first == "id" || first == "label" || last == "id" || last == "uuid" || last == "idx" ||
		last == "label" || last == "target" || last == "class" || last == "cluster"
}

// family splits a name such as px12; without closing digits, the number is -1.
func family(name string) (prefix string, number int) {
	prefix = strings.TrimRight(name, "0123456789")
	number, err := strconv.Atoi(name[len(prefix):])
	if err != nil {
		return name, -1
	}
	return prefix, number
}

// compilePattern translates *, ? and [...] into an expression, or returns nil.
func compilePattern(pattern string, foldCase bool) *regexp.Regexp {
	expression := regexp.QuoteMeta(pattern)
	expression = strings.NewReplacer(`\*`, ".*", `\?`, ".", `\[!`, "[^", `\[\^`, "[^", `\[`, "[", `\]`, "]").Replace(expression)
	if foldCase {
		expression = "(?i)" + expression
	}
	compiled, err := regexp.Compile("^(?s:" + expression + ")$")
	if err != nil {
		return nil
	}
	return compiled
}
