package textio

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
)

// CheckWritable returns the error that WriteFile would give for path, as far as
// that shows in advance. It changes no file, and leaves none.
func CheckWritable(path string) error {
	standard, old, err := destination(path)
	switch {
	case err != nil || standard != nil:
		return err
	case old != nil && !old.Mode().IsRegular() && old.Mode().Type() != fs.ModeSocket:
		return unwritable(path, mayWrite(path))
	case old != nil:
		if err := cmp.Or(tryOpening(path), unwritable(path, mayReplace(followLinks(path)))); err != nil {
			return err
		}
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer removeTemporary(file.Name())
	_, err = file.WriteString("\n") // a full disk may still take an empty file
	return closeAfter(file, path, unwritable(path, err))
}

// SameTarget reports whether writing both paths would leave only one of the two outputs.
func SameTarget(a, b string) bool {
	if a == b || a == "-" || b == "-" {
		return a == b && a != os.DevNull
	}
	folderA, nameA := filepath.Split(followLinks(a))
	folderB, nameB := filepath.Split(followLinks(b))
	infoA, _ := os.Stat(cmp.Or(folderA, ".")) // nil is the same as nothing
	infoB, _ := os.Stat(cmp.Or(folderB, "."))
	standard, old, _ := destination(a)
	return nameA == nameB && os.SameFile(infoA, infoB) && standard == nil && (old == nil || old.Mode().IsRegular())
}
