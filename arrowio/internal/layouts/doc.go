// Package layouts decides, from schemas and options alone, which columns are read and as what.
package layouts
