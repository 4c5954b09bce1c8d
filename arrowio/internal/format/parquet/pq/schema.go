package pq

// Physical is how a leaf's values are stored.
type Physical int

// The physical types, numbered as in the format.
const (
	Boolean Physical = iota
	Int32
	Int64
	Int96
	Float
	Double
	ByteArray
	FixedBytes
	group Physical = -1
)

// Logical is what a node's values mean.
type Logical int

// The logical types, numbered as in the format. Others may occur.
const (
	String    Logical = 1
	Map       Logical = 2
	List      Logical = 3
	Enum      Logical = 4
	Decimal   Logical = 5
	Date      Logical = 6
	Time      Logical = 7
	Timestamp Logical = 8
	Integer   Logical = 10
	Null      Logical = 11
	JSON      Logical = 12
	UUID      Logical = 14
	Float16   Logical = 15
	// Interval exists only as a converted type; this number is reserved for it.
	Interval Logical = 9
)

// The units of times and timestamps.
const (
	Millis = 1 + iota
	Micros
	Nanos
)

// Annotation is a logical type with its parameters.
type Annotation struct {
	Logical          Logical
	Bits             int
	Signed           bool
	Scale, Precision int
	Unit             int
	UTC              bool
}

// Node is a group or a leaf of the schema.
type Node struct {
	Name     string
	Physical Physical
	// Width is the size in bytes of a decoded value; 0 for byte arrays.
	Width int
	Annotation
	Optional, Repeated bool
	// Def and Rep count the nodes, from the root down to this one, that may be
	// absent and that may repeat.
	Def, Rep byte
	Children []*Node
	// Leaf is a leaf's place among a row group's chunks, and -1 for a group.
	Leaf int

	childCount int64
}

func (t *thrift) node() *Node {
	n := &Node{Physical: group, Leaf: -1}
	var modern Annotation
	converted := int64(-1)
	t.fields(func(id int64) {
		switch id {
		case 1:
			n.Physical = Physical(t.int())
		case 2:
			n.Width = int(t.int())
		case 3:
			repetition := t.int()
			n.Optional, n.Repeated = repetition == 1, repetition == 2
			if repetition < 0 || repetition > 2 {
				t.fail(errThriftType)
			}
		case 4:
			n.Name = string(t.bytes())
		case 5:
			n.childCount = t.int()
		case 6:
			converted = t.int()
		case 7:
			n.Scale = int(t.int())
		case 8:
			n.Precision = int(t.int())
		case 10:
			modern = t.annotation()
		}
	})
	if modern.Logical != 0 {
		n.Annotation = modern
	} else {
		n.convert(converted)
	}
	return n
}

func (t *thrift) annotation() (a Annotation) {
	t.fields(func(kind int64) {
		a.Logical = Logical(kind)
		timed := a.Logical == Time || a.Logical == Timestamp
		t.fields(func(id int64) {
			switch {
			case a.Logical == Decimal && id == 1:
				a.Scale = int(t.int())
			case a.Logical == Decimal && id == 2:
				a.Precision = int(t.int())
			case a.Logical == Integer && id == 1:
				a.Bits = int(t.int())
			case a.Logical == Integer && id == 2:
				a.Signed = t.bool()
			case timed && id == 1:
				a.UTC = t.bool()
			case timed && id == 2:
				t.fields(func(unit int64) { a.Unit = int(unit) })
			}
		})
	})
	return a
}

// convert reads the "converted type" that came before logical types.
func (a *Annotation) convert(code int64) {
	switch code {
	case 7, 8:
		a.Logical, a.Unit = Time, Millis+int(code-7)
	case 9, 10:
		a.Logical, a.Unit, a.UTC = Timestamp, Millis+int(code-9), true
	case 11, 12, 13, 14:
		a.Logical, a.Bits = Integer, 8<<(code-11)
	case 15, 16, 17, 18:
		a.Logical, a.Bits, a.Signed = Integer, 8<<(code-15), true
	default:
		a.Logical = plainConversions[code]
	}
}

var plainConversions = map[int64]Logical{0: String, 1: Map, 2: Map, 3: List, 4: Enum, 5: Decimal, 6: Date, 19: JSON, 21: Interval}

var physicalWidths = [...]int{Boolean: 1, Int32: 4, Int64: 8, Int96: 12, Float: 4, Double: 8, ByteArray: 0}

// link takes parent's descendants from the depth-first list and returns the rest.
func (f *File) link(parent *Node, nodes []*Node, depth int) ([]*Node, error) {
	if depth > maxDepth {
		return nil, damaged("its schema nests more than %d levels deep", maxDepth)
	}
	for range parent.childCount {
		if len(nodes) == 0 {
			return nil, damaged("its schema ends early")
		}
		n := nodes[0]
		nodes = nodes[1:]
		parent.Children = append(parent.Children, n)
		n.Def, n.Rep = parent.Def, parent.Rep
		if n.Optional || n.Repeated {
			n.Def++
		}
		if n.Repeated {
			n.Rep++
		}
		switch {
		case n.childCount > 0 || n.Physical == group:
			var err error
			if nodes, err = f.link(n, nodes, depth+1); err != nil {
				return nil, err
			}
			continue
		case n.Physical >= Boolean && n.Physical < FixedBytes:
			n.Width = physicalWidths[n.Physical]
		case n.Physical != FixedBytes || n.Width <= 0 || n.Width > maxPageBytes:
			return nil, damaged("column %q has no valid type", n.Name)
		}
		n.Leaf = f.leaves
		f.leaves++
	}
	return nodes, nil
}
