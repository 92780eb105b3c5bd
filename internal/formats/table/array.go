package table

import (
	"iter"

	"github.com/wtensor/wtensor/internal/formats/decimal"
)

// Array is a table of numbers from a file that declares its shape.
type Array struct {
	Rows, Columns int
	// Base is the number that the file's format gives to the first row.
	Base int
	// Sparse says that the file lists entries by their places, and Mirrored that each
	// also stands for its image in the diagonal.
	Sparse, Mirrored bool
	// Entries yields those that are not zero. In a full array one may be NaN.
	Entries iter.Seq[Entry]
}

// Entry is a number of an Array. Its place counts from 0, and its line is 0 in a binary file.
type Entry struct {
	Row, Column int32
	Value       decimal.Number
	Line        int
}
