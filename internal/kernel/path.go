package kernel

import "os"

// active is the path in use. Only tests change it.
var active = choosePath(bestPath(), os.Getenv("JFA_KERNEL"))

// choosePath returns the path called name if the processor has it, else best.
func choosePath(best path, name string) path {
	for p := range best {
		if pathNames[p] == name {
			return p
		}
	}
	return best
}
