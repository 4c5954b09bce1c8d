package columnar

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// A mark is a key of a field's metadata that says what its Arrow type cannot.
// Marks travel with a carried column to the output.
const (
	// ParquetMark names the Parquet type of a leaf: Interval or UTCTime.
	ParquetMark = "jfa-pipe:parquet"
	Interval    = "interval"
	UTCTime     = "utc-time"

	// PandasMark names the family of a column's dtype: Nullable or ArrowBacked.
	// The dtype itself follows from the column's type, which parts may widen.
	PandasMark  = "jfa-pipe:pandas"
	Nullable    = "nullable"
	ArrowBacked = "pyarrow"
)

// enumMark is where polars lists the values of an Enum.
const enumMark = "_PL_ENUM_VALUES2"

// meaningMarks change what a stored value stands for.
var meaningMarks = []string{ipc.ExtensionTypeKeyName, ipc.ExtensionMetadataKeyName, ParquetMark}

// MarkOf returns "" if the field lacks the mark.
func MarkOf(field arrow.Field, mark string) string {
	value, _ := field.Metadata.GetValue(mark)
	return value
}

// Marked returns the field with a mark added or replaced.
func Marked(field arrow.Field, mark, value string) arrow.Field {
	keys, values := slices.Clone(field.Metadata.Keys()), slices.Clone(field.Metadata.Values())
	if at := slices.Index(keys, mark); at >= 0 {
		values[at] = value
	} else {
		keys, values = append(keys, mark), append(values, value)
	}
	field.Metadata = arrow.NewMetadata(keys, values)
	return field
}

// WithMeaningOf returns the field with those marks of source that belong to its type.
func WithMeaningOf(field, source arrow.Field) arrow.Field {
	for _, mark := range meaningMarks {
		if value, ok := source.Metadata.GetValue(mark); ok {
			field = Marked(field, mark, value)
		}
	}
	// polars' codes are unsigned. Signed ones are those of several parts, for which the first's list may not hold.
	if coded, ok := field.Type.(*arrow.DictionaryType); ok && arrow.IsUnsignedInteger(coded.IndexType.ID()) && MarkOf(source, enumMark) != "" {
		field = Marked(field, enumMark, MarkOf(source, enumMark))
	}
	return field
}

// SameMeaning is false where two parts store different things in one type, such as months and days as periods.
func SameMeaning(a, b arrow.Field) bool {
	return !slices.ContainsFunc(meaningMarks, func(mark string) bool {
		mine, theirs := MarkOf(a, mark), MarkOf(b, mark)
		return mine != "" && theirs != "" && mine != theirs
	})
}
