package report

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"

	"jfa-pipe/pipeline"
)

const (
	minPictureSide = 6
	maxPictureSide = 64 // larger images are averaged down
	shadeCount     = 16 // so that a pixel takes four bits
)

type picture struct{ URL template.URL }

// pictureBasis holds the columns of W as small images.
type pictureBasis struct {
	width, height int // of the input's images
	shrink        int
	declared      bool // the input held encoded images, so the shape is no guess
	columns       [][]float64
	// Sums over the columns of the correlation with the pixel below, and with
	// the pixel half a row further on.
	below, halfRow float64

	encoder png.Encoder
	buffer  *png.EncoderBuffer
}

// newPictureBasis returns nil if the features cannot be pixels.
func newPictureBasis(input pipeline.Input, features int) *pictureBasis {
	b := &pictureBasis{width: input.ImageWidth, height: input.ImageHeight, declared: input.ImageWidth > 0}
	if side := int(math.Sqrt(float64(features))); !b.declared && input.FixedWidth && side >= minPictureSide {
		b.width, b.height = side, side
	}
	if features == 0 || b.width*b.height != features {
		return nil
	}
	b.shrink = (max(b.width, b.height) + maxPictureSide - 1) / maxPictureSide
	b.encoder.BufferPool = b
	return b
}

// Get and Put let all pictures share one compressor.
func (b *pictureBasis) Get() *png.EncoderBuffer       { return b.buffer }
func (b *pictureBasis) Put(buffer *png.EncoderBuffer) { b.buffer = buffer }

func (b *pictureBasis) bounds() image.Rectangle {
	return image.Rect(0, 0, (b.width+b.shrink-1)/b.shrink, (b.height+b.shrink-1)/b.shrink)
}

func (b *pictureBasis) add(pixels []float32) {
	b.below += autocorrelation(pixels, b.width)
	b.halfRow += autocorrelation(pixels, b.width/2)
	size := b.bounds().Size()
	small := make([]float64, size.X*size.Y)
	for at, value := range pixels {
		x, y := at%b.width/b.shrink, at/b.width/b.shrink
		area := min(b.shrink, b.width-x*b.shrink) * min(b.shrink, b.height-y*b.shrink)
		small[y*size.X+x] += float64(value) / float64(area)
	}
	b.columns = append(b.columns, small)
}

// plausible tells images from embeddings and spectra whose length happens to
// be a square: only a pixel resembles the value one row on more than a nearer one.
func (b *pictureBasis) plausible() bool {
	n := float64(len(b.columns))
	return b.declared || b.below/n > 0.15 && (b.below-b.halfRow)/n > 0.1
}

func autocorrelation(values []float32, lag int) float64 {
	var mean, variance, covariance float64
	for _, value := range values {
		mean += float64(value) / float64(len(values))
	}
	for i, value := range values {
		deviation := float64(value) - mean
		variance += deviation * deviation
		if i >= lag {
			covariance += deviation * (float64(values[i-lag]) - mean)
		}
	}
	if variance == 0 {
		return 0
	}
	return covariance / variance
}

// combine draws W·h.
func (b *pictureBasis) combine(h []float32) *picture {
	pixels := make([]float64, len(b.columns[0]))
	for f, weight := range h {
		for at := 0; weight != 0 && at < len(pixels); at++ {
			pixels[at] += float64(weight) * b.columns[f][at]
		}
	}
	return b.draw(pixels)
}

// draw maps zero, or the lowest value if that is negative, to black and the highest to white.
func (b *pictureBasis) draw(pixels []float64) *picture {
	var low, high float64
	for _, value := range pixels {
		low, high = min(low, value), max(high, value)
	}
	shades := make(color.Palette, shadeCount)
	for i := range shades {
		shades[i] = color.Gray{Y: uint8(i * 255 / (shadeCount - 1))}
	}
	drawn := image.NewPaletted(b.bounds(), shades)
	for at := 0; high > low && at < len(pixels); at++ {
		drawn.Pix[at] = uint8(math.Round((pixels[at] - low) / (high - low) * (shadeCount - 1)))
	}
	var encoded bytes.Buffer
	_ = b.encoder.Encode(&encoded, drawn) // a buffer cannot fail, and the bounds are not empty
	return &picture{template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()))}
}
