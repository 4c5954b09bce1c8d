package arrowio

import (
	"os"
	"reflect"
	"testing"

	"jfa-pipe/arrowio/internal/layouts"
)

// filled gives every field that it can a value other than zero.
func filled[T any]() (value T) {
	for _, field := range reflect.ValueOf(&value).Elem().Fields() {
		switch kind := field.Type(); kind.Kind() {
		case reflect.String:
			field.SetString("x")
		case reflect.Bool:
			field.SetBool(true)
		case reflect.Slice:
			field.Set(reflect.MakeSlice(kind, 1, 1))
		case reflect.Pointer:
			field.Set(reflect.New(kind.Elem()))
		case reflect.Func:
			field.Set(reflect.MakeFunc(kind, nil))
		case reflect.Interface:
			field.Set(reflect.ValueOf(os.Stdin))
		default:
			field.SetInt(1)
		}
	}
	return value
}

func TestEveryFieldCrossesToTheParts(t *testing.T) {
	for _, crossed := range []any{filled[Options]().inner(), filled[Layout]().inner(), layoutOf(filled[layouts.Layout]())} {
		for field, value := range reflect.ValueOf(crossed).Fields() {
			if value.IsZero() {
				t.Errorf("%T.%s is not copied", crossed, field.Name)
			}
		}
	}
}
