// Package slurm submits a batch as a job array, each task of which runs one
// shard, with a last job that gathers the results.
package slurm

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/batch/plan"
)

// Batch is what is to be submitted. Its paths are absolute.
type Batch struct {
	plan.Slurm
	// Command is the program with its arguments, but for --shard and --gather.
	Command []string
	// Logs is the folder for what the tasks print.
	Logs string
	// Size is the number of array tasks, and Jobs measures what there is to gather.
	Size, Jobs int
	// Libraries is the LD_LIBRARY_PATH with which the program runs here.
	Libraries string
	// Note takes what the user should know of a submission that goes on.
	Note func(string)
}

// step is one Slurm job: the array, or the job that gathers.
type step struct {
	options []string
	// log names the file under Logs for the shell, and logPattern for Slurm.
	log, logPattern string
	flag            string
	// small hides the variables with which sbatch would ask for more.
	small bool
}

func (b Batch) array() step {
	return step{
		options: b.options("wtensor", b.CPUs, fmt.Sprintf("--array=0-%d", b.Size-1)),
		log:     `"${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}.log"`, logPattern: "%A_%a.log",
		flag: fmt.Sprintf(`--shard "$((SLURM_ARRAY_TASK_ID + 1))/%d"`, b.Size),
	}
}

func (b Batch) options(name string, cpus int, more ...string) []string {
	options := append([]string{"--job-name=" + name}, more...)
	options = append(options, "--ntasks=1", "--cpus-per-task="+strconv.Itoa(max(cpus, 1)), "--requeue")
	for _, o := range [][2]string{{"partition", b.Partition}, {"account", b.Account}, {"time", b.Time}, {"mem", b.Memory}} {
		if o[1] != "" {
			options = append(options, "--"+o[0]+"="+o[1])
		}
	}
	return append(options, b.Extra...)
}

// Script returns the script of the array. Given to sbatch as it is, it runs the batch.
func (b Batch) Script() string { return b.script(b.array()) }

// The script opens the log itself, because Slurm fails a job whose log folder is
// missing, and its --output cannot express every path.
func (b Batch) script(s step) string {
	var text strings.Builder
	text.WriteString("#!/bin/sh\n#SBATCH --output=/dev/null\n")
	for _, option := range s.options {
		fmt.Fprintln(&text, "#SBATCH", directive(option))
	}
	words := make([]string, len(b.Command))
	for i, word := range b.Command {
		words[i] = quote(word)
	}
	fmt.Fprintf(&text, "mkdir -p %s || exit 2\n", quote(b.Logs))
	fmt.Fprintf(&text, "exec >>%s/%s 2>&1\n", quote(b.Logs), s.log)
	if b.Libraries != "" {
		text.WriteString("# Under --export=NONE a job would not find the libraries of loaded modules.\n")
		fmt.Fprintf(&text, "export LD_LIBRARY_PATH=%s\"${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}\"\n", quote(b.Libraries))
	}
	text.WriteString("# With exec, Slurm's signals reach wtensor and not only this shell.\n")
	fmt.Fprintf(&text, "exec %s %s\n", strings.Join(words, " "), s.flag)
	return text.String()
}

// logOptions add Slurm's own messages, such as why it ended a job, to the log.
// They are dropped if the path is unsafe in a Slurm file pattern, where a
// backslash cannot be escaped, and % only in some releases.
func (b Batch) logOptions(s step) []string {
	if strings.ContainsAny(b.Logs, "%\\\n") {
		return []string{"--output=/dev/null"}
	}
	return []string{"--output=" + filepath.Join(b.Logs, s.logPattern), "--open-mode=append"}
}

func isPlain(word string) bool {
	return word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./=:,@+") == ""
}

// quote makes one word for the shell. A line break gets empty quotes on both
// sides: sbatch refuses CR LF, and takes lines that start with # for options.
func quote(word string) string {
	if isPlain(word) {
		return word
	}
	return "'" + strings.NewReplacer("'", `'\''`, "\n", "''\n''").Replace(word) + "'"
}

// directive quotes an option by sbatch's rules. To the shell it is a comment.
func directive(option string) string {
	name, value, _ := strings.Cut(option, "=")
	if isPlain(option) {
		return option
	}
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}
