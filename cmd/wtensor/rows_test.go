//go:build linux

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wtensor/wtensor/internal/task"
)

// writeScan has a bad first row, and long names, so that rows are soon written out.
func writeScan(t *testing.T, rows int) {
	var table strings.Builder
	table.WriteString("name,c\nfirst,word\n")
	for i := range rows {
		fmt.Fprintf(&table, "%010000d,-%d.%03d\n", i, i%4, i)
	}
	writeText(t, "form.poly", "x^4 + y^4 + c*x^2*y^2")
	writeText(t, "table.csv", table.String())
}

// scanInto runs the scan in a shell, after the given setting. With a signal, it sends that once
// a further row is recorded as written, and reports whether the run was then still unfinished.
func scanInto(t *testing.T, name, setting string, signal syscall.Signal) (code int, printed string, unfinished bool) {
	command := exec.Command("sh", "-c", fmt.Sprintf("%s exec wtensor copositive form.poly --table table.csv --out %[2]s.csv --vector %[2]s.x --certificate %[2]s.proof", setting, name))
	var out bytes.Buffer
	command.Stdout, command.Stderr = &out, &out // so Wait also waits for every child
	written := func() int {
		journal, _ := os.ReadFile(name + ".csv.unfinished")
		return bytes.Count(journal, []byte(`"written"`))
	}
	before, ended := written(), make(chan bool, 1)
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() { ended <- command.Wait() == nil }()
	for signal != 0 && len(ended) == 0 && written() == before {
		time.Sleep(time.Millisecond / 4)
	}
	_ = command.Process.Signal(signal) // it may have ended
	<-ended
	return command.ProcessState.ExitCode(), out.String(), written() > 0
}

func TestAnInterruptedTableEndsAsAWholeRunDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	stops := []struct {
		setting string
		signal  syscall.Signal
		code    int
		says    string
	}{
		{"trap '' XFSZ; ulimit -f 1000;", 0, task.ExitBadInput, "cannot write it"}, // as a full disk does
		{"", syscall.SIGKILL, -1, ""},
		{"", syscall.SIGINT, task.ExitBounds, "run the same command again"},
		{"ulimit -v 1000000000000;", syscall.SIGKILL, -1, ""}, // the work is done by a second process
		{"", syscall.SIGTERM, task.ExitBounds, "run the same command again"},
	}
	// A run that ends before its signal arrives shows nothing, and is repeated with more rows.
	for rows, next := 500, 0; next < len(stops); rows *= 2 {
		writeScan(t, rows)
		for ; next < len(stops); next++ {
			stop := stops[next]
			code, printed, unfinished := scanInto(t, "cut", stop.setting, stop.signal)
			if !unfinished && stop.signal != 0 {
				break
			}
			if code != stop.code || !strings.Contains(printed, stop.says) {
				t.Fatalf("%+v gave the code %d and %s", stop, code, printed)
			}
		}
		code, printed, _ := scanInto(t, "cut", "", 0)
		wholeCode, wholePrinted, _ := scanInto(t, "whole", "", 0)
		_, counts, _ := strings.Cut(wholePrinted, "\nrows ")
		if code != task.ExitBadInput || wholeCode != code || counts == "" || !strings.HasSuffix(printed, counts) {
			t.Fatalf("the last run gave %d and %s, and a whole one %d and %s", code, printed, wholeCode, wholePrinted)
		}
		for _, suffix := range []string{".csv", ".x", ".proof"} {
			cut, _ := os.ReadFile("cut" + suffix)
			if whole, _ := os.ReadFile("whole" + suffix); len(whole) == 0 || !bytes.Equal(cut, whole) {
				t.Fatalf("the %s files differ", suffix)
			}
		}
	}
}

func TestRowsFromAPipeAreStreamedUntilASignalOrTheReaderEndsThem(t *testing.T) {
	t.Chdir(t.TempDir())
	writeScan(t, 0)
	for _, interrupts := range []bool{true, false} {
		command := exec.Command("wtensor", "eig", "form.poly", "--table", "-", "--min", "--quiet")
		var messages bytes.Buffer
		command.Stderr = &messages
		table, _ := command.StdinPipe()
		results, _ := command.StdoutPipe()
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		// The readers look some way ahead before they give the first row.
		go func() {
			_, _ = io.WriteString(table, "c,name\n"+strings.Repeat("-3,"+strings.Repeat("n", 10000)+"\n", 300))
		}()
		lines := bufio.NewReader(results)
		_, _ = lines.ReadString('\n')
		if line, err := lines.ReadString('\n'); !strings.Contains(line, ",optimal,negative,") {
			t.Fatalf("the first row is %.40q: %v", line, err)
		}
		if interrupts {
			_ = command.Process.Signal(syscall.SIGINT)
			_, _ = io.Copy(io.Discard, lines)
		} else {
			_ = results.Close()
		}
		_ = command.Wait() // the messages tell
		if said := messages.String(); interrupts != strings.Contains(said, "cannot be continued") || !interrupts && said != "" {
			t.Errorf("it said %q", said)
		}
	}
}
