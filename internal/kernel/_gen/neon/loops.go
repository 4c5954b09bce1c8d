package main

import "fmt"

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

func mark(label string) { fmt.Fprintf(&assembly, "\n%s:\n", label) }

// repeat emits a loop that counts n, which is not negative, down to 0.
func repeat(n register, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	emit("CBZ %v, %s", n, done)
	mark(loop)
	scope(body)
	emit("SUBS $1, %v", n)
	emit("BNE %s", loop)
	mark(done)
}

// until emits a loop that counts e up to end.
func until(e, end register, body func()) {
	loop, done := newLabel("entry"), newLabel("done")
	emit("CMP %v, %v", end, e)
	emit("BGE %s", done)
	mark(loop)
	scope(body)
	advance(1, e)
	emit("CMP %v, %v", end, e)
	emit("BLT %s", loop)
	mark(done)
}

// tiles emits a loop that uses up left, most at a time and then the rest at
// once, with its own code for each size.
func tiles(left register, most int, body func(size int)) {
	top := newLabel("tile")
	mark(top)
	for size := most; size > 0; size-- {
		smaller := newLabel("smaller")
		emit("CMP $%d, %v", size, left)
		emit("BLT %s", smaller)
		scope(func() { body(size) })
		emit("SUB $%d, %v", size, left)
		emit("B %s", top)
		mark(smaller)
	}
}

// strips covers rows of stride bytes, up to most lines at a time. body gets the
// strip's vectors and its offset in bytes.
func strips(stride register, most int, body func(width int, offset register)) {
	offset := number(0)
	tiles(linesIn(stride), most, func(lines int) {
		body(lines*perLine, offset)
		advance(lines*lineBytes, offset)
	})
}

func linesIn(bytes register) register { return result("LSR $6, %v", bytes) }

// laneGroups covers the 64 lanes, a line at a time. body gets their offset in bytes.
func laneGroups(body func(offset register)) {
	offset, loop := number(0), newLabel("lanes")
	mark(loop)
	scope(func() { body(offset) })
	advance(lineBytes, offset)
	emit("CMP $%d, %v", laneBytes, offset)
	emit("BLT %s", loop)
}

// upTo emits body(i) for each i below both n and left.
func upTo(n int, left register, body func(i int)) {
	done := newLabel("done")
	for i := range n {
		emit("CMP $%d, %v", i, left)
		emit("BLE %s", done)
		body(i)
	}
	mark(done)
}
