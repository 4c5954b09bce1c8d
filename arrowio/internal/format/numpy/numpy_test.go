package numpy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"jfa-pipe/arrowio/internal/format"
)

func npy(descr, fortran, shape, data string) string {
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return Magic + "\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(text)))) + text + data
}

func small(values ...byte) string {
	return npy("'|i1'", "False", fmt.Sprint(len(values), ","), string(values))
}

// npz takes names and contents in turn.
func npz(members ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(members); i += 2 {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: members[i] + ".npy"})
		_, _ = io.WriteString(w, members[i+1])
	}
	_ = archive.Close() // memory does not fail
	return file.String()
}

func matrix(kind string, members ...string) string {
	return npz(append(members, "format", npy("'|S3'", "False", "", kind), "shape", small(2, 3))...)
}

func section(data string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(data), 0, int64(len(data)))
}

// read describes the first rows.
func read(t testing.TB, data string) (rows string, err error) {
	var d format.Decoder
	if IsArchive([]byte(data)) {
		d, err = OpenArchive(section(data), func(in io.Reader) (*io.SectionReader, error) {
			all, err := io.ReadAll(in)
			return section(string(all)), err
		})
	} else {
		d, err = OpenArray(section(data))
	}
	if err != nil {
		return "", err
	}
	for d.Choose([]format.Choice{{}}); len(rows) < 1000; {
		arrays, n, err := d.Next(t.Context())
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		for i := range min(n, 100) {
			rows += arrays[0].ValueStr(i)
		}
	}
	return strings.ReplaceAll(rows, "\n", ""), nil
}

const sparseRowsRead = `{"indices":[2],"size":3,"values":[7]}{"indices":[0],"size":3,"values":[8]}`

var readings = map[string]string{
	npy("'>i2'", "False", "1, 2", "\x01\x00\x00\x02"):                                                                     "[256,2]",
	npy("'|i1'", "True", "2, 2, 2", "\x01\x05\x03\x07\x02\x06\x04\x08"):                                                   "[1,2,3,4][5,6,7,8]",
	npz("x", npy("'|i1'", "True", "2, 2", "\x01\x03\x02\x04")):                                                            "[1,2][3,4]",
	npy("'|b1'", "False", "2,", "\x02\x00"):                                                                               "[true][false]",
	npy("'>U2'", "False", "1,", "\x00\x00\x00\xe9\x00\x00\x00\x00"):                                                       "é",
	matrix("csr", "indptr", small(0, 1, 2), "indices", small(2, 0), "data", small(7, 8)):                                  sparseRowsRead,
	matrix("csc", "indptr", small(0, 1, 1, 2), "indices", small(1, 0), "data", small(8, 7)):                               sparseRowsRead,
	matrix("coo", "row", small(1, 0), "col", small(0, 2), "data", small(8, 7)):                                            sparseRowsRead,
	matrix("bsr", "indptr", small(0, 1, 2), "indices", small(2, 0), "data", npy("'|i1'", "False", "2, 1, 1", "\x07\x08")): sparseRowsRead,
	matrix("dia", "offsets", small(255, 2), "data", npy("'|i1'", "False", "2, 3", "\x08\x09\x09\x09\x09\x07")):            sparseRowsRead,
}

func TestReadings(t *testing.T) {
	for data, want := range readings {
		if got, err := read(t, data); got != want {
			t.Errorf("%q: got %s, %v; want %s", data, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]string{
		npy("'|O'", "False", "1,", "\x80\x04"):                                         "pickled",
		npz("x", small(1), "y", npy("'|O'", "False", "1,", "")):                        "pickled",
		npy("'<c8'", "False", "0,", ""):                                                "type c8",
		npy("[('a', '<f4')]", "False", "0,", ""):                                       "named fields",
		npy("'<f8'", "False", "1000000000, 1000", ""):                                  "truncated",
		npy("'<f8'", "False", "1, 99999999999999999999", ""):                           "limit",
		Magic + "\x02\x00\xff\xff\xff\xff":                                             "limit",
		small(1) + small(2):                                                            "follow the array",
		npz("x", small(1), "y", small(1, 2)):                                           "one row for each sample",
		strings.Replace(npz("x", small('p', 'q')), "pq", "qq", 1):                      "damaged",
		npz("x", small(1))[:100]:                                                       "truncated",
		matrix("coo", "row", small(2), "col", small(0), "data", small(1)):              "outside the shape",
		matrix("csr", "indptr", small(0, 1, 0), "indices", small(0), "data", small(1)): "do not fit",
	} {
		if got, err := read(t, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %s, %v; want %s", data, got, err, want)
		}
	}
}

func FuzzFile(f *testing.F) {
	for data := range readings {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) { _, _ = read(t, data) })
}

// FuzzSparse changes the arrays before they get their checksums.
func FuzzSparse(f *testing.F) {
	for _, kind := range []string{"csr", "csc", "coo", "bsr", "dia"} {
		f.Add(kind, []byte{0, 1, 2}, []byte{2, 0}, "2, 1, 1", "\x07\x08")
	}
	f.Fuzz(func(t *testing.T, kind string, starts, indices []byte, shape, data string) {
		first, second := small(starts...), small(indices...)
		_, _ = read(t, matrix(kind, "indptr", first, "row", first, "indices", second, "col", second, "offsets", second, "data", npy("'|i1'", "False", shape, data)))
	})
}
