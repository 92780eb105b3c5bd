package textio

import (
	"os"
	"sync"
)

// temporaries are the files that WriteFile has begun and not yet renamed.
var temporaries = struct {
	sync.Mutex
	paths map[string]bool
	// begun, if set, is told of each.
	begun func(path string)
}{paths: map[string]bool{}}

func createTemporary(path string) (*os.File, error) {
	temporaries.Lock()
	defer temporaries.Unlock()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		if temporaries.paths[path] = true; temporaries.begun != nil {
			temporaries.begun(path)
		}
	}
	return file, err
}

func removeTemporary(path string) {
	temporaries.Lock()
	defer temporaries.Unlock()
	_ = os.Remove(path) // after the rename there is nothing to remove
	delete(temporaries.paths, path)
}

// ReportTemporaries has begun called with each temporary file, for a process
// that cleans up after this one.
func ReportTemporaries(begun func(path string)) {
	temporaries.Lock()
	defer temporaries.Unlock()
	temporaries.begun = begun
}

// Exit ends the process, and leaves no file half written.
func Exit(code int) {
	temporaries.Lock() // never unlocked, so that no new file is begun
	for path := range temporaries.paths {
		_ = os.Remove(path)
	}
	os.Exit(code)
}
