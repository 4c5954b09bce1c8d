// Package files turns arguments into the parts to read. A folder that keeps its own list of
// files, as a table format does, is read by that list; each such kind is a line in catalogs.
package files
