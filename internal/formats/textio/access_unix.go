//go:build unix

package textio

import (
	"errors"
	"syscall"
)

// mayWrite does not open the file, which for a pipe would wait for its reader and then end its input.
func mayWrite(path string) error {
	const forWriting = 2
	return syscall.Access(path, forWriting)
}

// mayReplace finds a file of another user's in a folder such as /tmp. Linux
// checks the right to remove it before it finds that this is no folder.
func mayReplace(path string) error {
	if err := syscall.Rmdir(path); errors.Is(err, syscall.EPERM) {
		return err
	}
	return nil
}
