// Package format is what the decoders share. Each format has a folder below it, and a line in package tables.
package format
