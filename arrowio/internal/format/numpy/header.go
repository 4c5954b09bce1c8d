// Package numpy reads .npy arrays and .npz archives, SciPy's sparse matrices among them.
//
// It does without sbinet/npyio, which allocates whatever size a header claims,
// panics on damaged headers, and reads only whole arrays.
package numpy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeaderBytes = 1 << 16
	maxRowValues   = 1 << 26
	maxTextBytes   = 1 << 26
	maxArrayBytes  = 1 << 50
)

var errHeader = errors.New("the NumPy header is damaged")

// A header describes the array that follows it.
type header struct {
	element
	fortran bool
	shape   []int64
	// rows is the first dimension, and width the product of the others.
	rows, width int64
	// length is that of the header itself.
	length int64
}

// An element is one value's type.
type element struct {
	kind arrow.DataType
	// code is NumPy's letter for the kind.
	code      byte
	size      int64
	bigEndian bool
}

var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([a-zA-Z])(\d*)[^'"]*['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

// readHeader leaves in at the first value.
func readHeader(in io.Reader) (h header, err error) {
	var start [len(Magic) + 6]byte
	h.length = int64(len(Magic) + 4)
	if _, err := io.ReadFull(in, start[:h.length]); err != nil {
		return h, problem.Truncated(err)
	}
	switch version := start[len(Magic)]; {
	case string(start[:len(Magic)]) != Magic:
		return h, errHeader
	case version == 2 || version == 3:
		if _, err := io.ReadFull(in, start[h.length:]); err != nil {
			return h, problem.Truncated(err)
		}
		h.length += 2
	case version != 1:
		return h, fmt.Errorf("it has version %d of the .npy format, but only 1 to 3 are read", version)
	}
	size := binary.LittleEndian.Uint32(start[len(Magic)+2:])
	if size > maxHeaderBytes {
		return h, fmt.Errorf("the NumPy header has %d bytes, over the limit of %d", size, maxHeaderBytes)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(in, text); err != nil {
		return h, problem.Truncated(err)
	}
	h.length += int64(size)
	return h, h.parse(string(text))
}

func (h *header) parse(text string) (err error) {
	descr, order, shape := descrEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return errHeader
	}
	if h.element, err = parseElement(descr[1], descr[2], descr[3]); err != nil {
		return err
	}
	h.rows, h.width = 1, 1
	for i, digits := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, _ := strconv.ParseInt(digits, 10, 64) // too large a number gives the largest
		switch h.shape = append(h.shape, n); {
		case i == 0:
			h.rows = n
		case n > maxRowValues || h.width*n > maxRowValues:
			return fmt.Errorf("a row of the array has over %d values, which is the limit", maxRowValues)
		default:
			h.width *= n
		}
	}
	if h.code == 'U' || h.code == 'S' {
		if h.width != 1 {
			return errors.New("the array is a matrix of text; convert it to numbers with .astype('float32')")
		}
	}
	if h.rows > maxArrayBytes/max(1, h.width*h.size) {
		return errHeader
	}
	h.fortran = order[1] == "True" && len(h.shape) > 1
	return nil
}

func parseElement(order, code, digits string) (e element, err error) {
	if code == "" {
		return e, errors.New("the array has named fields; save it as Parquet with pd.DataFrame(array).to_parquet(...)")
	}
	e.code, e.bigEndian = code[0], order == ">"
	e.size, _ = strconv.ParseInt(digits, 10, 32) // 0 if there are none
	switch bits := int(8 * e.size); {
	case e.code == 'O':
		return e, errors.New("the array holds pickled Python objects, which are refused because loading them can run code; " +
			"save numbers with .astype('float32'), text with .astype(str), and a sparse matrix with scipy.sparse.save_npz")
	case e.code == 'b' && bits == 8:
		e.kind = arrow.FixedWidthTypes.Boolean
	case e.code == 'i':
		e.kind = columnar.SignedTypes[bits]
	case e.code == 'u':
		e.kind = columnar.UnsignedTypes[bits]
	case e.code == 'f':
		e.kind = map[int]arrow.DataType{16: arrow.FixedWidthTypes.Float16, 32: arrow.PrimitiveTypes.Float32, 64: arrow.PrimitiveTypes.Float64}[bits]
	case (e.code == 'S' || e.code == 'U') && e.size > 0:
		if e.kind = arrow.BinaryTypes.String; e.code == 'U' {
			e.size *= 4
		}
		if e.size > maxTextBytes {
			return e, fmt.Errorf("each text of the array has over %d bytes, which is the limit", maxTextBytes)
		}
	}
	if e.kind == nil {
		return e, fmt.Errorf("the array has the type %s%s, but only booleans, integers, floats of up to 64 bits and text are read; convert it with .astype('float32')", code, digits)
	}
	return e, nil
}

func (h header) dataBytes() int64 { return h.rows * h.width * h.size }

// checkSize compares the header with the size of its file.
func (h header) checkSize(size int64) error {
	switch extra := size - h.length - h.dataBytes(); {
	case extra < 0:
		return problem.ErrTruncated
	case extra > 0:
		return fmt.Errorf("%s follow the array; save one array to a file, or several with np.savez", problem.Count(extra, "byte"))
	}
	return nil
}
