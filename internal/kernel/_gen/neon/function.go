package main

import (
	"fmt"
	"go/token"
	"go/types"
	"log"
	"slices"
)

// register is a general register.
type register int

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// usable leaves out the linker's R16 and R17, the platform's R18, the
// assembler's R27, and g, the frame pointer and the link register.
var usable = []register{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26}

// The state of the function being emitted.
var (
	free      []register
	arguments map[string]int64 // offsets from FP
	labels    int
)

func emit(format string, operands ...any) { fmt.Fprintf(&assembly, "\t"+format+"\n", operands...) }

// function emits the twin of the Go function name+"Go", with frame bytes of locals.
func function(name, signature string, frame int, body func()) {
	declaration := "func " + name + "NEON" + signature
	fmt.Fprintf(&stubs, "\n//go:noescape\n%s\n", declaration)
	free, labels = usable, 0
	fmt.Fprintf(&assembly, "\n// %s\nTEXT ·%sNEON(SB), NOSPLIT, $%d-%d\n", declaration, name, frame, layOut(signature))
	body()
	emit("RET")
}

// layOut fills in arguments, and returns their size. A result is called ret.
func layOut(signature string) (size int64) {
	parsed, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "func"+signature)
	if err != nil {
		log.Fatal(err)
	}
	sizes, f := types.SizesFor("gc", "arm64"), parsed.Type.(*types.Signature)
	arguments = map[string]int64{}
	place := func(name string, t types.Type, align int64) {
		arguments[name] = (size + align - 1) / align * align
		size = arguments[name] + sizes.Sizeof(t)
	}
	for v := range f.Params().Variables() {
		place(v.Name(), v.Type(), sizes.Alignof(v.Type()))
	}
	for v := range f.Results().Variables() {
		place("ret", v.Type(), 8)
	}
	return size
}

// argument addresses a parameter, or the part of one that lies skip bytes into it.
func argument(name, part string, skip int64) string {
	offset, ok := arguments[name]
	if !ok {
		log.Fatalf("no parameter is called %s", name)
	}
	return fmt.Sprintf("%s%s+%d(FP)", name, part, offset+skip)
}

// newRegister returns a register that is taken until the enclosing scope ends.
func newRegister() register {
	r := free[0]
	free = free[1:]
	return r
}

func scope(body func()) {
	before := slices.Clone(free)
	body()
	free = before
}

// result emits an instruction whose last operand is a new register.
func result(format string, operands ...any) register {
	r := newRegister()
	emit(format+", %v", append(operands, r)...)
	return r
}

func clone(r register) register    { return result("MOVD %v", r) }
func number(n int) register        { return result("MOVD $%d", n) }
func param(name string) register   { return result("MOVD %s", argument(name, "", 0)) }
func pointer(name string) register { return result("MOVD %s", argument(name, "_base", 0)) }
func length(name string) register  { return result("MOVD %s", argument(name, "_len", 8)) }

// inBytes loads a parameter that counts floats.
func inBytes(name string) register {
	r := param(name)
	emit("LSL $2, %v", r)
	return r
}

// shifted adds offset to r, and returns r.
func shifted(r, offset register) register {
	emit("ADD %v, %v", offset, r)
	return r
}

func advance(bytes int, registers ...register) {
	for _, r := range registers {
		emit("ADD $%d, %v", bytes, r)
	}
}

// addProduct sets dst to base + x*y.
func addProduct(dst, base, x, y register) { emit("MADD %v, %v, %v, %v", x, base, y, dst) }
