package pipeline

import (
	"cmp"
	"encoding/json"
)

// List is a JSON list that, unlike a slice, leaves the struct that holds it comparable with ==.
// The zero value is an absent list.
type List[T string | int32] struct{ text string }

func listOf[T string | int32](values []T) List[T] {
	text, _ := json.Marshal(append([]T{}, values...)) // Strings and integers always encode.
	return List[T]{string(text)}
}

// Values returns a copy of the items.
func (l List[T]) Values() (values []T) {
	_ = json.Unmarshal([]byte(l.text), &values) // Only the absent list fails.
	return values
}

// MarshalJSON writes an absent list as an empty one.
func (l List[T]) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(l.text, "[]")), nil }

// UnmarshalJSON reads a JSON list.
func (l *List[T]) UnmarshalJSON(text []byte) error {
	var values []T
	if err := json.Unmarshal(text, &values); err != nil {
		return err
	}
	*l = listOf(values)
	return nil
}
