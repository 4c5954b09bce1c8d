// Package tables opens a part: it unwraps it, picks its decoder by content, and adds the columns that folders and pandas imply.
package tables
