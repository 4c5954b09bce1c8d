package pq

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pierrec/lz4/v4"
)

// pack is the plain way to write values of a given width.
func pack(values []uint64, width uint) []byte {
	packed := make([]byte, (uint(len(values))*width+7)/8)
	for i, v := range values {
		for b := range width {
			at := uint(i)*width + b
			packed[at/8] |= byte(v>>b&1) << (at % 8)
		}
	}
	return packed
}

func randomValues(rng *rand.Rand, n int, width uint) []uint64 {
	values := make([]uint64, n)
	for i := range values {
		values[i] = rng.Uint64() >> (64 - width)
	}
	return values
}

func TestUnpackAtEveryWidthAndStart(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for width := range uint(65) {
		want := randomValues(rng, 67, width)
		for start := range uint(9) {
			got := make([]uint64, len(want[start:]))
			if unpack(got, pack(want, width), start*width, width); !slices.Equal(got, want[start:]) {
				t.Fatalf("width %d from %d: got %v, want %v", width, start, got, want[start:])
			}
		}
	}
}

func TestRunsDoNotDependOnHowTheyAreRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for width := range uint(33) {
		var data []byte
		var want []uint32
		for range 20 {
			n := 1 + rng.IntN(40)
			values := slices.Repeat(randomValues(rng, 1, width), n)
			if rng.IntN(2) == 0 {
				data = append(binary.AppendUvarint(data, uint64(2*n)), pack(values[:1], width)...)
			} else {
				values = randomValues(rng, 8*n, width)
				data = append(binary.AppendUvarint(data, uint64(2*n+1)), pack(values, width)...)
			}
			for _, v := range values {
				want = append(want, uint32(v))
			}
		}
		h, got := hybrid{data: data, width: width}, make([]uint32, len(want))
		for piece := range slices.Chunk(got, 1+rng.IntN(50)) {
			if err := readRuns(&h, piece); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) || readRuns(&h, got[:1]) == nil {
			t.Fatalf("width %d: wrong values, or no error at the end", width)
		}
	}
}

func TestLZ4InHadoopFramesAndBare(t *testing.T) {
	want := bytes.Repeat([]byte("factor and cluster "), 60)
	block := func(plain []byte) []byte {
		dst := make([]byte, lz4.CompressBlockBound(len(plain)))
		n, err := lz4.CompressBlock(plain, dst, nil)
		if err != nil {
			t.Fatal(err)
		}
		return dst[:n]
	}
	var framed []byte
	for frame := range slices.Chunk(want, 500) {
		framed = binary.BigEndian.AppendUint32(framed, uint32(len(frame)))
		for piece := range slices.Chunk(frame, 300) {
			framed = append(binary.BigEndian.AppendUint32(framed, uint32(len(block(piece)))), block(piece)...)
		}
	}
	for _, stored := range [][]byte{framed, block(want)} {
		if got, err := codecHadoopLZ4.decompress(nil, stored, len(want)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %q, %v", got, err)
		}
		if _, err := codecHadoopLZ4.decompress(nil, stored, len(want)+1); err == nil {
			t.Error("a wrong size went unnoticed")
		}
	}
}

func TestAnImpossibleSizeIsRefusedBeforeAllocating(t *testing.T) {
	for _, c := range []codec{codecNone, codecSnappy, codecGzip, codecZstd, codecLZ4} {
		if _, err := c.decompress(nil, []byte("tiny"), maxPageBytes); err == nil || !strings.Contains(err.Error(), "claims") {
			t.Errorf("codec %d: %v", c, err)
		}
	}
}

func samples(t testing.TB) (files [][]byte) {
	for _, pattern := range []string{"encodings-*.parquet", "spark/*.parquet"} {
		paths, _ := filepath.Glob("../../../../../testdata/" + pattern)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, data)
		}
	}
	if len(files) != 4 {
		t.Fatalf("found %d sample files", len(files))
	}
	return files
}

// readAll reads the start of every leaf, and holds each result to its contract.
func readAll(t *testing.T, f *File, n *Node) (err error) {
	for _, child := range n.Children {
		if childErr := readAll(t, f, child); err == nil {
			err = childErr
		}
	}
	if n.Leaf < 0 {
		return err
	}
	c := f.Column(n)
	c.KeepCodes = n.Leaf%2 == 0
	for _, g := range f.Groups {
		if err := c.Start(g); err != nil {
			return err
		}
		for left := int(min(g.Rows, 1000)); left > 0; left -= 17 {
			got, err := c.Read(min(left, 17))
			if err != nil {
				return err
			}
			rows, present := got.Slots, got.Slots
			if n.Rep > 0 {
				rows = bytes.Count(got.Rep, []byte{0})
			}
			if n.Def > 0 {
				present = bytes.Count(got.Def, []byte{n.Def})
			}
			if rows != min(left, 17) || present != got.Values.Len+len(got.Codes) {
				t.Fatalf("%s: %d rows and %d values do not match the levels", n.Name, rows, present)
			}
		}
	}
	return nil
}

func TestCountsAreHeldToTheFooter(t *testing.T) {
	for _, data := range samples(t) {
		for _, change := range []struct{ rows, slots int64 }{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}} {
			f, err := Open(bytes.NewReader(data), int64(len(data)))
			if err != nil {
				t.Fatal(err)
			}
			f.Groups[0].Rows += change.rows
			for i := range f.Groups[0].Chunks {
				f.Groups[0].Chunks[i].Slots += change.slots
			}
			intact := change.rows == 0 && change.slots == 0
			for _, column := range f.Root.Children {
				if err := readAll(t, f, column); (err == nil) != intact {
					t.Errorf("%s with %+v: %v", column.Name, change, err)
				}
			}
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, data := range samples(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := Open(bytes.NewReader(data), int64(len(data))); err == nil {
			_ = readAll(t, file, file.Root) // an error is a fine answer to damage
		}
	})
}

func FuzzEncodings(f *testing.F) {
	f.Add([]byte("\x80\x01\x04\x05\x02\x02\x00\x00\x00\x00abcde"), byte(encodingDeltaLength), byte(ByteArray))
	f.Add([]byte("\x80\x01\x04\x05\x02\x02\x01\x00\x00\x00\x05\x00\x00\x00"), byte(encodingDelta), byte(Int32))
	f.Add([]byte("\x02\x00\x00\x00\x0a\x01"), byte(encodingRLE), byte(Boolean))
	f.Fuzz(func(t *testing.T, data []byte, as, physical byte) {
		leaf := &Node{Physical: Physical(physical % 8), Width: 3}
		if leaf.Physical != FixedBytes {
			leaf.Width = physicalWidths[leaf.Physical]
		}
		decode, err := newDecoder(leaf, encoding(as%10), data, 300)
		var values Values
		values.reset()
		for n := 1; err == nil && n < 25; n++ {
			before := values.Len
			if err = decode(&values, n); err == nil && values.Len != before+n {
				t.Fatalf("got %d of %d values", values.Len-before, n)
			}
		}
	})
}
