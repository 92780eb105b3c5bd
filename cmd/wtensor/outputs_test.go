//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/wtensor/wtensor/internal/task"
)

// Each input is absent, so an error about the output shows that it was checked first.
var writers = []string{
	"eig absent.poly --vector", "copositive absent.poly --certificate", "solve absent.dat-s -o", "crosscheck absent.dat-s --certificate",
	"export absent.poly -o", "convert absent.poly --to poly -o", "generate absent -o",
}

func TestABadOutputIsRefusedBeforeAnyWork(t *testing.T) {
	const setUp = "mkdir folder; touch file; ln -s gone/x dangling; ln -s loop loop; "
	for path, want := range map[string]string{
		"folder": "this is a folder", "gone/x": "gone does not exist", "gone/": "gone does not exist", "file/x": "file does not exist",
		"dangling": "gone does not exist", "loop": "symbolic links", strings.Repeat("x", 300): "too long",
	} {
		for _, command := range writers {
			if code, _, stderr, files := inShell(t, setUp+"wtensor "+command+" "+path); code != task.ExitBadInput || !strings.Contains(stderr, want) || len(files) != 4 {
				t.Errorf("%s %.20s: exit code %d, files %v, %s", command, path, code, files, stderr)
			}
		}
	}
}

func TestAnOutputThatIsNotOursIsRefusedBeforeAnyWork(t *testing.T) {
	folder := t.TempDir()
	script := "cp " + orPanic(exec.LookPath("wtensor")) + ` .; chmod 755 .. . wtensor
		mkdir -m 777 open; mkdir -m 1777 sticky; mkdir closed
		touch open/protected closed/open sticky/theirs; chmod 444 open/protected; chmod 666 closed/open sticky/theirs
		mkfifo -m 444 open/pipe; chmod 555 closed`
	setUp := exec.Command("sh", "-ec", script)
	setUp.Dir = folder
	orPanic(setUp.Output())
	defer func() { orPanic(0, os.Chmod(filepath.Join(folder, "closed"), 0o755)) }()
	paths, user := []string{"closed/new", "closed/open", "open/protected", "open/pipe"}, &syscall.SysProcAttr{}
	if os.Getuid() == 0 { // root may write anywhere
		const nobody = 65534
		paths, user.Credential = append(paths, "sticky/theirs"), &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	for _, path := range paths {
		command := exec.Command("./wtensor", "eig", "absent.poly", "--vector", path)
		command.Dir, command.SysProcAttr = folder, user
		if out, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != task.ExitBadInput || !strings.Contains(string(out), path+": cannot write it") {
			t.Errorf("%s: %v, %s", path, command.ProcessState, out)
		}
	}
}

func TestCheckingAnOutputChangesNothing(t *testing.T) {
	for script, files := range map[string]int{
		"echo kept >old; ! wtensor eig absent.poly --vector old --certificate new && grep -q kept old":            2,
		"ln -s target link; ! wtensor eig absent.poly --vector link":                                              2,
		"ln -s target link; wtensor eig f.poly --vector link && test -L link && test -s target":                   3,
		"mkfifo pipe; wtensor eig f.poly --vector pipe & grep -q label,value pipe && wait $!":                     2,
		"wtensor eig f.poly --vector /dev/stdout --certificate /dev/null | grep -q label,value":                   1,
		"echo kept >log; wtensor eig f.poly --vector /dev/stdout >>log && grep -q kept log && grep -q label, log": 2,
		"wtensor eig f.poly --vector a --certificate ./a 2>&1 | grep -q 'two outputs'":                            1,
		"touch hyperstar; wtensor generate hyperstar --edges 1 -o hyperstar && test -s hyperstar":                 2,
	} {
		if code, _, stderr, left := inShell(t, "echo 'x^4 + y^4' >f.poly; "+script); code != 0 || len(left) != files {
			t.Errorf("%s: exit code %d, files %v, %s", script, code, left, stderr)
		}
	}
}

func orPanic[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
