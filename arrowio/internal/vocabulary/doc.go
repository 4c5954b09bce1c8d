// Package vocabulary reads the files that name indexed features.
package vocabulary
