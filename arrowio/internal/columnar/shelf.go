package columnar

import (
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/internal/spill"
)

// shelved is an array whose buffers are in a file. A dictionary stays in memory, as many arrays share it.
type shelved struct {
	kind                  arrow.DataType
	length, nulls, offset int
	buffers               []*io.SectionReader
	children              []shelved
	dictionary            *array.Data
}

// Shelve copies c to the end of file, and returns the function that reads it back exactly as it was.
func Shelve(c Column, file *spill.File) (load func() (Column, error), _ error) {
	given := c.arrays()
	field, chunks := c.field, make([]shelved, len(given))
	for n, chunk := range given {
		if err := chunks[n].put(chunk.Data(), file); err != nil {
			return nil, err
		}
	}
	return func() (Column, error) {
		arrays := make([]arrow.Array, len(chunks))
		for n, chunk := range chunks {
			data, err := chunk.get()
			if err != nil {
				return Column{}, err
			}
			arrays[n] = array.MakeFromData(data)
		}
		return New(field, arrays...), nil
	}, nil
}

func (s *shelved) put(data arrow.ArrayData, file *spill.File) error {
	*s = shelved{
		kind: data.DataType(), length: data.Len(), nulls: data.NullN(), offset: data.Offset(),
		buffers: make([]*io.SectionReader, len(data.Buffers())), children: make([]shelved, len(data.Children())),
	}
	s.dictionary, _ = data.Dictionary().(*array.Data)
	for n, buffer := range data.Buffers() {
		if buffer == nil {
			continue
		}
		s.buffers[n] = io.NewSectionReader(file, file.Size(), int64(buffer.Len()))
		if _, err := file.Write(buffer.Bytes()); err != nil {
			return err
		}
	}
	for n, child := range data.Children() {
		if err := s.children[n].put(child, file); err != nil {
			return err
		}
	}
	return nil
}

func (s *shelved) get() (_ *array.Data, err error) {
	buffers, children := make([]*memory.Buffer, len(s.buffers)), make([]arrow.ArrayData, len(s.children))
	for n, stored := range s.buffers {
		if stored == nil {
			continue
		}
		content := make([]byte, stored.Size())
		if read, err := stored.ReadAt(content, 0); read < len(content) {
			return nil, err
		}
		buffers[n] = memory.NewBufferBytes(content)
	}
	for n := range children {
		if children[n], err = s.children[n].get(); err != nil {
			return nil, err
		}
	}
	data := array.NewData(s.kind, s.length, buffers, children, s.nulls, s.offset)
	if s.dictionary != nil {
		data.SetDictionary(s.dictionary)
	}
	return data, nil
}
