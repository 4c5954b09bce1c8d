package literal

import (
	"errors"
	"slices"
)

const ellipsis = "..."

var errEllipsis = errors.New(`NumPy left out values at "...", so they are not in the file; save the vectors with .tolist(), or as Parquet`)

type form uint8

const (
	// blank is [] or {}, which suits any column.
	blank form = iota
	list
	mapping
	// sparse has indices, values and perhaps a size.
	sparse
)

// A cell is one vector. Its atoms last until the next is read.
type cell struct {
	syntax
	form         form
	keys, values []atom
	size         atom
}

// Opens reports whether text starts as a vector does.
func Opens(text []byte) bool {
	return len(text) > 1 && (text[0] == '[' || text[0] == '{' || text[0] == '(' || callName(text) != nil)
}

func (c *cell) read(text []byte) error {
	c.form, c.keys, c.values, c.size = blank, c.keys[:0], c.values[:0], atom{}
	if err := c.parse(text); err != nil {
		return err
	}
	root, n := c.nodes[0], len(c.nodes)
	switch {
	case root.closer == 0, text[0] == '(' && n < 3: // (12) is a negative sum of money
		return errSyntax
	case n == 1:
		return nil
	case root.isMap && c.field(0, "indices") > 0 && c.field(0, "values") > 0 && c.nodes[c.field(0, "values")].closer != 0:
		return c.readSparse(c.field(0, "size"), c.field(0, "indices"), c.field(0, "values"))
	case root.isMap:
		return c.readPairs(0)
	case root.closer == ')' && c.nodes[1].closer == 0 && n > 3 && c.nodes[2].closer == ']' && int(c.nodes[2].end) < n:
		return c.readSparse(1, 2, int(c.nodes[2].end)) // Spark's (size,[indices],[values])
	case root.closer == ']' && (c.nodes[1].closer == ')' || c.nodes[1].isMap):
		return c.readListedPairs()
	}
	c.form = list
	return c.flatten(0, &c.values)
}

// field returns the node of a map's value, or 0.
func (c *cell) field(at int, name string) int {
	for key := at + 1; key < int(c.nodes[at].end); {
		value := int(c.nodes[key].end)
		if string(c.nodes[key].text) == name {
			return value
		}
		key = int(c.nodes[value].end)
	}
	return 0
}

// flatten appends a list's atoms, row by row if it holds lists of one length.
func (c *cell) flatten(at int, to *[]atom) error {
	if c.nodes[at].isMap {
		return errSyntax
	}
	for first, i := at+1, at+1; i < int(c.nodes[at].end); i = int(c.nodes[i].end) {
		item := &c.nodes[i]
		switch {
		case item.closer != c.nodes[first].closer && string(item.text) == ellipsis:
			return errEllipsis
		case item.closer != c.nodes[first].closer || int(item.end)-i != int(c.nodes[first].end)-first:
			return errors.New("its inner lists differ in length")
		case item.closer == 0:
			*to = append(*to, item.atom)
		default:
			if err := c.flatten(i, to); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *cell) readSparse(size, indices, values int) error {
	if size > 0 {
		c.size = c.nodes[size].atom
	}
	c.form = sparse
	if c.nodes[indices].closer == 0 && IsNull(c.nodes[indices].text) {
		c.form = list // a dense vector of Spark's
	}
	return errors.Join(c.flatten(indices, &c.keys), c.flatten(values, &c.values))
}

// readPairs adds the items at a node, which are keys and values in turn.
func (c *cell) readPairs(at int) error {
	c.form = mapping
	for pair := range slices.Chunk(c.nodes[at+1:c.nodes[at].end], 2) {
		if len(pair) < 2 || pair[0].closer != 0 || pair[1].closer != 0 {
			return errSyntax
		}
		c.keys, c.values = append(c.keys, pair[0].atom), append(c.values, pair[1].atom)
	}
	return nil
}

// readListedPairs reads [('a', 1)] and [{'key': 'a', 'value': 1}].
func (c *cell) readListedPairs() error {
	c.form = mapping
	for i := 1; i < len(c.nodes); i = int(c.nodes[i].end) {
		key, value := i+1, i+2
		switch item, length := c.nodes[i], int(c.nodes[i].end)-i; {
		case item.isMap && length == 5 && c.field(i, "key") > 0 && c.field(i, "value") > 0:
			key, value = c.field(i, "key"), c.field(i, "value")
		case item.closer != ')' || length != 3:
			return errSyntax
		}
		if c.nodes[key].closer != 0 || c.nodes[value].closer != 0 {
			return errSyntax
		}
		c.keys, c.values = append(c.keys, c.nodes[key].atom), append(c.values, c.nodes[value].atom)
	}
	return nil
}
