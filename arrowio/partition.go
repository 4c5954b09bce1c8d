package arrowio

import (
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// A partitionKey is a folder named key=value, which stands for a constant column.
type partitionKey struct {
	name, value   string
	null, integer bool
}

// findPartitionKeys makes a key an integer if it is spelled as one in every part.
func findPartitionKeys(parts []part) {
	textual := map[string]bool{}
	for i := range parts {
		for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(parts[i].path)), "/") {
			name, value, ok := strings.Cut(folder, "=")
			if !ok || name == "" {
				continue
			}
			key := partitionKey{name: unescape(name), value: unescape(value), null: value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL"}
			if n, err := strconv.ParseInt(key.value, 10, 64); !key.null && (err != nil || strconv.FormatInt(n, 10) != key.value) {
				textual[key.name] = true
			}
			outer := func(k partitionKey) bool { return k.name == key.name }
			parts[i].keys = append(slices.DeleteFunc(parts[i].keys, outer), key)
		}
	}
	for _, p := range parts {
		for i := range p.keys {
			p.keys[i].integer = !textual[p.keys[i].name]
		}
	}
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

func (k partitionKey) column() inputColumn {
	var kind arrow.DataType = arrow.BinaryTypes.String
	if k.integer {
		kind = arrow.PrimitiveTypes.Int64
	}
	return inputColumn{
		Field:     arrow.Field{Name: k.name, Type: kind, Nullable: true},
		partition: true,
		generate: func(_ int64, rows int) arrow.Array {
			switch {
			case k.null:
				return array.MakeArrayOfNull(memory.DefaultAllocator, kind, rows)
			case k.integer:
				n, _ := strconv.ParseInt(k.value, 10, 64) // checked when the key was found
				return progression(n, 0, rows)
			}
			return Strings("", slices.Repeat([]string{k.value}, rows)).chunks[0]
		},
	}
}

// progression returns start, start+step, ...
func progression(start, step int64, rows int) arrow.Array {
	values := make([]int64, rows)
	for i := range values {
		values[i] = start + step*int64(i)
	}
	return flatArray(arrow.PrimitiveTypes.Int64, rows, validity{}, arrow.GetBytes(values))
}
