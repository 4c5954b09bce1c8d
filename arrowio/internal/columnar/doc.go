// Package columnar holds Arrow values: columns, their types, and views of them as numbers or bytes.
package columnar
