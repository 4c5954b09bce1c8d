package samples

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/parallel"
)

const maxImagePixels = 4096 * 4096

// readImages decodes the record's first column. Small files can hold large
// pictures, so it stops after a batch's worth, and returns how many rows it read.
func (v *vectorReader) readImages(ctx context.Context, r *record) (int, error) {
	outer, inner := r.arrays[0], r.arrays[0]
	if wrapper, ok := outer.(*array.Struct); ok {
		inner = wrapper.Field(layouts.FieldIndex(wrapper.DataType().(*arrow.StructType), "bytes"))
	}
	var files columnar.Scalars
	files.Load(inner)

	var encoded [][]byte
	pixels, space := 0, v.out.space
	for i := 0; i < r.rows && len(encoded)*pixels < 8*format.BatchValues; i++ {
		file, ok := files.At(i)
		switch {
		case columnar.NullAt(outer, i) || !ok && !hasPath(outer, i):
			encoded = append(encoded, nil)
			continue
		case !ok:
			return 0, r.fail(0, i, errors.New("the image has a path but no bytes; embed the files in the table"))
		}
		if err := space.declareImage(file); err != nil {
			return 0, r.fail(0, i, err)
		}
		encoded, pixels = append(encoded, file), int(space.Width)
	}

	grey := make([][]float64, len(encoded))
	for i, file := range encoded {
		if file != nil {
			grey[i] = make([]float64, pixels)
		}
	}
	err := parallel.Try(ctx, v.threads, len(encoded), func(_, i int) error {
		if encoded[i] == nil {
			return nil
		}
		return r.fail(0, i, decodeGrey(grey[i], encoded[i]))
	})
	for i := 0; i < len(grey) && err == nil; i++ {
		if grey[i] == nil {
			v.out.addEmpty()
		} else {
			err = r.fail(0, i, v.out.addDense(grey[i]))
		}
	}
	return len(encoded), err
}

func hasPath(a arrow.Array, i int) bool {
	wrapper, ok := a.(*array.Struct)
	if !ok {
		return false
	}
	path := layouts.FieldIndex(wrapper.DataType().(*arrow.StructType), "path")
	return path >= 0 && !columnar.NullAt(wrapper.Field(path), i)
}

func isPNG(file []byte) bool { return bytes.HasPrefix(file, []byte("\x89PNG")) }

// declareImage reads an image's size from its header, before any pixel is allocated.
func (s *featureSpace) declareImage(file []byte) error {
	header := png.DecodeConfig
	switch {
	case bytes.HasPrefix(file, []byte("\xff\xd8")):
		header = jpeg.DecodeConfig
	case !isPNG(file):
		return errors.New("the bytes are not a PNG or JPEG image; convert the images to one of those")
	}
	size, err := header(bytes.NewReader(file))
	switch pixels := int64(size.Width) * int64(size.Height); {
	case err != nil:
		return fmt.Errorf("the image is damaged: %w", problem.Truncated(err))
	case pixels == 0 || pixels > maxImagePixels:
		return fmt.Errorf("the image has %d×%d pixels, and the limit is %d; resize the images", size.Width, size.Height, maxImagePixels)
	case s.Fixed && (size.Width != s.ImageWidth || size.Height != s.ImageHeight):
		return fmt.Errorf("the image has %d×%d pixels, but earlier ones have %d×%d; resize all to one size",
			size.Width, size.Height, s.ImageWidth, s.ImageHeight)
	default:
		s.ImageWidth, s.ImageHeight = size.Width, size.Height
		return s.declare(pixels)
	}
}

// decodeGrey gives levels from 0 to 255, by Pillow's weights and, like it, ignoring alpha.
func decodeGrey(dst []float64, file []byte) error {
	decode := jpeg.Decode
	if isPNG(file) {
		decode = png.Decode
	}
	picture, err := decode(bytes.NewReader(file))
	if err != nil {
		return fmt.Errorf("the image is damaged: %w", problem.Truncated(err))
	}
	luma := func(r, g, b uint8) float64 {
		return float64((19595*uint32(r) + 38470*uint32(g) + 7471*uint32(b) + 1<<15) >> 16)
	}
	var level func(x, y int) float64
	switch p := picture.(type) {
	case *image.Gray:
		level = func(x, y int) float64 { return float64(p.GrayAt(x, y).Y) }
	case *image.Gray16:
		level = func(x, y int) float64 { return float64(p.Gray16At(x, y).Y) / 257 }
	case *image.YCbCr:
		level = func(x, y int) float64 { c := p.YCbCrAt(x, y); return luma(color.YCbCrToRGB(c.Y, c.Cb, c.Cr)) }
	case *image.RGBA:
		level = func(x, y int) float64 { c := p.RGBAAt(x, y); return luma(c.R, c.G, c.B) }
	case *image.NRGBA64:
		level = func(x, y int) float64 {
			c := p.NRGBA64At(x, y)
			return luma(uint8(c.R>>8), uint8(c.G>>8), uint8(c.B>>8))
		}
	default:
		level = func(x, y int) float64 {
			c := color.NRGBAModel.Convert(p.At(x, y)).(color.NRGBA)
			return luma(c.R, c.G, c.B)
		}
	}
	width := picture.Bounds().Dx()
	for i := range dst {
		dst[i] = level(i%width, i/width)
	}
	return nil
}
