package files

import (
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/internal/store"
)

// A PartitionKey is a folder named key=value, which stands for a constant column.
type PartitionKey struct {
	Name, Value   string
	Null, Integer bool
	// Splits reports that the rows were split by this column. A folder that only lies somewhere above the input may bear its name by chance.
	Splits bool
}

// findPartitionKeys reads the keys of the parts that no catalog has given any.
func findPartitionKeys(parts []Part) {
	const hiveNull, duckDBNull = "__HIVE_DEFAULT_PARTITION__", "NULL"
	type column struct {
		first                            string
		varies, text, integers, nullWord bool
	}
	columns := map[string]*column{}
	for i, p := range parts {
		if p.Declared != nil {
			continue
		}
		parts[i].Keys = p.folderKeys()
		for _, key := range parts[i].Keys {
			if columns[key.Name] == nil {
				columns[key.Name] = &column{first: key.Value}
			}
			c := columns[key.Name]
			n, err := strconv.ParseInt(key.Value, 10, 64)
			integer := err == nil && strconv.FormatInt(n, 10) == key.Value
			c.varies, c.integers = c.varies || key.Value != c.first, c.integers || integer
			c.text, c.nullWord = c.text || !integer && key.Value != hiveNull && key.Value != duckDBNull, c.nullWord || key.Value == duckDBNull
		}
	}
	for _, p := range parts {
		for i := 0; i < len(p.Keys) && p.Declared == nil; i++ {
			key, c := &p.Keys[i], columns[p.Keys[i].Name]
			// NULL is a word like any other, except among integers, where only DuckDB up to 1.4 puts it.
			key.Integer, key.Splits = !c.text && (c.integers || !c.nullWord), key.Splits || c.varies
			key.Null = key.Value == hiveNull || key.Value == duckDBNull && key.Integer
		}
	}
}

// folderKeys returns the keys from the outermost folder in. Of two with one name, the inner counts.
func (p Part) folderKeys() (keys []PartitionKey) {
	folders, unbroken := strings.Split(filepath.ToSlash(store.Parent(p.Path)), "/"), true
	for up := range folders {
		name, value, isKey := strings.Cut(folders[len(folders)-1-up], "=")
		if isKey = isKey && name != ""; !isKey {
			unbroken = false
		} else if !slices.ContainsFunc(keys, func(k PartitionKey) bool { return k.Name == unescape(name) }) {
			keys = append(keys, PartitionKey{Name: unescape(name), Value: unescape(value), Splits: unbroken || up < p.depth-1})
		}
	}
	slices.Reverse(keys)
	return keys
}

// keysAgree reports whether no key has two values.
func keysAgree(a, b []PartitionKey) bool {
	return !slices.ContainsFunc(a, func(x PartitionKey) bool {
		return slices.ContainsFunc(b, func(y PartitionKey) bool { return x.Name == y.Name && x.Value != y.Value })
	})
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}
