package samples

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
)

const maxListDepth = 8

// nestedLists flattens lists of lists, the last index running fastest, as NumPy's ravel does.
type nestedLists struct {
	// levels runs from the rows' own lists to those that hold numbers.
	levels []lists
	values []float64
	// shape holds the length of the first list at each level, which all others must share.
	shape []int
}

func (n *nestedLists) load(a arrow.Array) error {
	depth := 0
	for ; ; depth++ {
		if wrapper, ok := a.(*array.Struct); ok {
			if wrapper.NullN() > 0 {
				return errors.New("a list holds a null struct; fill the gaps with zeros")
			}
			a = wrapper.Field(0)
		}
		if _, ok := a.(array.ListLike); !ok {
			break
		}
		if depth == maxListDepth {
			return fmt.Errorf("the lists nest over %d deep, which is the limit; flatten them", maxListDepth)
		}
		if depth == len(n.levels) {
			n.levels = append(n.levels, lists{})
		}
		if err := n.levels[depth].load(a); err != nil {
			return err
		}
		a = n.levels[depth].items
	}
	n.levels, n.values = n.levels[:depth], columnar.Floats(a, n.values)
	return nil
}

// flatten appends the numbers under list i of a level to dst.
func (n *nestedLists) flatten(dst []float64, level, i int) (_ []float64, err error) {
	l := &n.levels[level]
	from, to := l.from[i], l.to[i]
	if level == len(n.shape) {
		n.shape = append(n.shape, to-from)
	}
	switch {
	case l.isNull(i):
		return nil, fmt.Errorf("a list at depth %d is null; fill it with zeros, or make the whole row null", level+1)
	case to-from != n.shape[level]:
		return nil, fmt.Errorf("the lists are ragged: one at depth %d has %s, but earlier ones have %d; pad or pool them to one shape",
			level+1, problem.Count(to-from, "item"), n.shape[level])
	case level == len(n.levels)-1:
		return append(dst, n.values[from:to]...), nil
	}
	for item := from; item < to && err == nil; item++ {
		dst, err = n.flatten(dst, level+1, item)
	}
	return dst, err
}

// readNested reads the record's first column.
func (v *vectorReader) readNested(r *record) (err error) {
	n := &v.nested
	if err := n.load(r.arrays[0]); err != nil {
		return r.fail(0, 0, err)
	}
	for i := range r.rows {
		if n.levels[0].isNull(i) {
			v.out.addEmpty()
			continue
		}
		if v.scratch, err = n.flatten(v.scratch[:0], 0, i); err == nil {
			err = v.addChecked(v.scratch)
		}
		if err != nil {
			return r.fail(0, i, err)
		}
	}
	// An axis of length 1, such as a lone channel, does not stop a picture from being one.
	if axes := slices.DeleteFunc(slices.Clone(n.shape), func(length int) bool { return length == 1 }); len(axes) == 2 {
		v.out.space.ImageHeight, v.out.space.ImageWidth = axes[0], axes[1]
	}
	return nil
}
