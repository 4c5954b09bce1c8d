package arrowipc

import (
	"errors"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

const maxArrowLength = 1 << 34

var errArrowBuffers = errors.New("the Arrow data is damaged: its buffers do not match its lengths")

// validateArray checks that a freshly read array of at least the given length
// stays within its buffers, which the library leaves to chance. It returns how
// many values the array holds.
func validateArray(data arrow.ArrayData, least int64) (values int64, err error) {
	n := int64(data.Len())
	if n < least || n > maxArrowLength {
		return 0, errArrowBuffers
	}
	if data.DataType().ID() == arrow.NULL {
		// No buffer backs this length, so nothing else bounds it.
		return n, require(n <= format.MaxBatchValues)
	}
	buffer := func(i int) []byte {
		if i >= len(data.Buffers()) || data.Buffers()[i] == nil {
			return nil
		}
		return data.Buffers()[i].Bytes()
	}
	if nulls := int64(data.NullN()); nulls != 0 {
		if int64(len(buffer(0)))*8 < n || n-int64(bitutil.CountSetBits(buffer(0), 0, int(n))) != nulls {
			return 0, errArrowBuffers
		}
	}

	childLength := n
	switch kind := data.DataType().(type) {
	case *arrow.DictionaryType:
		if err := require(int64(len(buffer(1)))*8 >= n*int64(kind.BitWidth())); err != nil {
			return 0, err
		}
		return n, validateCodes(array.NewDictionaryData(data))
	case arrow.FixedWidthDataType:
		return n, require(kind.BitWidth() > 0 && int64(len(buffer(1)))*8/int64(kind.BitWidth()) >= n)
	case *arrow.StringType, *arrow.BinaryType:
		end, err := lastOffset[int32](buffer(1), n)
		return n + end/16, errors.Join(err, require(end <= int64(len(buffer(2)))))
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		end, err := lastOffset[int64](buffer(1), n)
		return n + end/16, errors.Join(err, require(end <= int64(len(buffer(2)))))
	case arrow.BinaryViewDataType:
		return n, validateViews(data, buffer)
	case *arrow.ListType, *arrow.MapType:
		childLength, err = lastOffset[int32](buffer(1), n)
	case *arrow.LargeListType:
		childLength, err = lastOffset[int64](buffer(1), n)
	case *arrow.FixedSizeListType:
		childLength = n * int64(kind.Len())
	case *arrow.ListViewType, *arrow.LargeListViewType:
		childLength, err = 0, array.MakeFromData(data).(interface{ ValidateFull() error }).ValidateFull()
	case *arrow.StructType:
	default:
		return 0, errors.New("its type " + kind.Name() + " cannot be read; cast it to a plain type")
	}
	for _, child := range data.Children() {
		if err == nil {
			var below int64
			below, err = validateArray(child, childLength)
			values += below
		}
	}
	return max(n, values), err
}

func require(ok bool) error {
	if !ok {
		return errArrowBuffers
	}
	return nil
}

func lastOffset[T int32 | int64](buffer []byte, n int64) (int64, error) {
	if n == 0 {
		return 0, nil
	}
	offsets := arrow.GetData[T](buffer)
	if int64(len(offsets)) <= n {
		return 0, errArrowBuffers
	}
	var last T
	for _, offset := range offsets[:n+1] {
		if offset < last {
			return 0, errArrowBuffers
		}
		last = offset
	}
	return int64(last), nil
}

func validateCodes(coded *array.Dictionary) error {
	if coded.Len() == 0 {
		return nil
	}
	dictionary := coded.Dictionary().Data()
	for i, code := range columnar.Integers(coded.Indices().Data(), nil) {
		if (code < 0 || code >= int64(dictionary.Len())) && coded.IsValid(i) {
			return errArrowBuffers
		}
	}
	_, err := validateArray(dictionary, 0)
	return err
}

func validateViews(data arrow.ArrayData, buffer func(int) []byte) error {
	views := arrow.GetData[arrow.ViewHeader](buffer(1))
	if len(views) < data.Len() {
		return errArrowBuffers
	}
	for i := range views[:data.Len()] {
		v := &views[i]
		if data.NullN() > 0 && bitutil.BitIsNotSet(buffer(0), i) {
			continue
		}
		if v.Len() < 0 || !v.IsInline() &&
			(v.BufferIndex() < 0 || v.BufferOffset() < 0 || int(v.BufferOffset())+v.Len() > len(buffer(2+int(v.BufferIndex())))) {
			return errArrowBuffers
		}
	}
	return nil
}
