package kernel

import "os"

// active is the path in use. Only tests change it.
var active = choosePath(availablePaths(), os.Getenv("JFA_KERNEL"))

// choosePath returns the path called name if it is available, else the last,
// which is the fastest.
func choosePath(available []path, name string) path {
	for _, p := range available {
		if pathNames[p] == name {
			return p
		}
	}
	return available[len(available)-1]
}
