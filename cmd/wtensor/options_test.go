package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/internal/testenv"
)

// sample returns a valid value that is not the default, for a flag and as a line of TOML.
func sample(o *option.Option) (flag, toml string) {
	flag = map[string]string{"format": "poly", "encoding": "gbk", "kind": "z", "method": "full", "solver": "go"}[o.Key]
	switch o.Type {
	case option.Switch:
		flag = fmt.Sprint(o.Default != "true")
	case option.Integer, option.Duration:
		flag = "2"
	case option.Real:
		flag = "0.5"
	case option.Parameters:
		return "a=2", o.Key + ".a = 2\n"
	case option.SolverSettings:
		return "", o.Key + ".tolerance = 0.5\n"
	default:
		if o.Choices != nil {
			flag = o.Choices[len(o.Choices)-1]
		}
		flag = cmp.Or(flag, "file")
		return flag, fmt.Sprintf("%s = %q\n", o.Key, flag)
	}
	return flag, o.Key + " = " + flag + "\n"
}

func writeText(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// parsed returns the settings of a command line, and what it prints. It runs nothing.
func parsed(args ...string) (s settings, printed string, err error) {
	var out bytes.Buffer
	app := newApp()
	app.Writer = &out
	app.Command(args[0]).Action = s.readFlags
	err = app.Run(append([]string{"wtensor"}, args...))
	return s, out.String(), err
}

func configured(t *testing.T, o *option.Option) (s settings) {
	t.Helper()
	_, line := sample(o)
	if _, err := s.readConfig(writeText(t, "config.toml", line)); err != nil || o.In(&s).IsZero() {
		t.Errorf("%q in a configuration file sets nothing: %v", line, err)
	}
	return s
}

func TestEveryRowIsAFlagOfItsCommandsAndInTheirHelp(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range commands() {
		_, help, _ := parsed(c.name, "--help")
		for _, o := range option.Table {
			value, _ := sample(o)
			got, _, err := parsed(c.name, "--"+o.Key+"="+value)
			line := regexp.MustCompile(`(?m)^ +--` + o.Key + `[ ,].*`).FindString(help)
			if !o.IsFlagOf(c.name) {
				hasOther := slices.ContainsFunc(flagsOf(c.name), func(other *option.Option) bool { return other.Key == o.Key })
				if !hasOther && (err == nil || line != "") {
					t.Errorf("%s has the flag %s", c.name, o.Key)
				}
				continue
			}
			want := strings.ReplaceAll(helpLists.Replace(cmp.Or(o.HelpIn[c.name], o.Help)), "`", "")
			if err != nil || !strings.Contains(line, want) || strings.Contains(line, "{") {
				t.Errorf("%s --%s: %v, and the help has %q", c.name, o.Key, err, line)
			}
			for _, word := range append([]string{o.Default}, o.Choices...) {
				if !strings.Contains(line, word) {
					t.Errorf("the help of %s lacks %q in %q", c.name, word, line)
				}
			}
			if o.IsConfigKey() && !reflect.DeepEqual(got, configured(t, o)) {
				t.Errorf("%s: %s differs between the flag and the configuration file", c.name, o.Key)
			}
		}
	}
}

func TestEveryRowNamesCommandsThatExist(t *testing.T) {
	app := newApp()
	for _, o := range option.Table {
		names := slices.Concat(o.Commands, o.OtherTasks, o.IgnoredBy)
		for name := range o.HelpIn {
			names = append(names, name)
		}
		for _, name := range names {
			if app.Command(name) == nil {
				t.Errorf("%s names the command %q", o.Key, name)
			}
		}
	}
}

func TestEveryRowReachesTheFieldThatItNamesToAGoCaller(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, o := range option.Table {
		typeName, field, isField := strings.Cut(o.Field, ".")
		if !isField || o.Argument {
			continue
		}
		s := configured(t, o)
		given := map[string]any{"Options": s.Library(task.Env{}), "ReadOptions": wtensor.ReadOptions(s.ReadOptions), "Family": s.Generator()}[typeName]
		if value := reflect.ValueOf(given).FieldByName(field); !value.IsValid() || value.IsZero() {
			t.Errorf("%s does not set %s", o.Key, o.Field)
		}
	}
}

func TestEveryRowIsAKeyOfItsTasks(t *testing.T) {
	// A plan opens the input of a job with rows.
	inputs := map[*option.Option]string{option.CSV: "form.poly", option.Stack: filepath.Join(testenv.Root(t), "examples", "voxels.npy")}
	t.Chdir(t.TempDir())
	writeText(t, "file", "a\n1\n")
	writeText(t, "form.poly", "a*x^2\n")
	load := func(text string) (*plan.Job, error) {
		p, err := plan.Load(writeText(t, "jobs.toml", "[[job]]\n"+text), func(string) bool { return false })
		if err != nil {
			return nil, err
		}
		return p.Job(0), nil
	}
	for _, o := range option.Table {
		for _, name := range option.Tasks {
			problem := fmt.Sprintf("input = %q", cmp.Or(inputs[o], "file"))
			if !o.SuitsFamily(option.NoFamily) {
				problem = fmt.Sprintf("family = %q\n", o.Families[len(o.Families)-1])
				problem += map[bool]string{true: "blocks = 1\nblock-size = 1\n", false: "edges = 1\n"}[strings.Contains(problem, "extended-z")]
			}
			if o.Argument || o == option.FamilyOrder || name == task.Solve && !o.SuitsFamily(option.NoFamily) {
				continue
			}
			_, line := sample(o)
			if o.Type == option.OutputFile {
				line = o.Key + " = true\n"
			}
			base := fmt.Sprintf("task = %q\n%s\n", name, problem)
			job, err := load(strings.Replace(base, "\n"+o.Key+" = 1", "", 1) + line)
			if o.InJob == option.NoKey || !o.SuitsTask(name) {
				// A switch that is off is dropped, where any other value is refused.
				if err == nil && (!strings.HasSuffix(line, "false\n") || !o.In(&job.Definition).IsZero()) {
					t.Errorf("a job of %s takes %q", name, line)
				}
				continue
			}
			if err != nil {
				t.Fatalf("a job of %s with %q: %v", name, line, err)
			}
			if s := configured(t, o); o.Type != option.OutputFile && !reflect.DeepEqual(o.In(&job.Definition).Interface(), o.In(&s).Interface()) {
				t.Errorf("%q differs between a job of %s and the configuration file", line, name)
			}
			var stored plan.Definition
			text, err := json.Marshal(job.Definition)
			if err := cmp.Or(err, json.Unmarshal(text, &stored)); err != nil || o.In(&stored).IsZero() || !reflect.DeepEqual(stored, job.Definition) {
				t.Errorf("%q does not come back from %s: %v", line, text, err)
			}
			plain, err := load(base)
			if err != nil {
				t.Fatal(err)
			}
			identifying := o.InJob == option.Identifying
			if (job.Name != plain.Name) != identifying || bytes.Equal(job.Fingerprint(), plain.Fingerprint()) == identifying {
				t.Errorf("with %q the job is %q, %s", line, job.Name, job.Fingerprint())
			}
		}
	}
}

// Stored results are found by names that have their keys in this order.
func TestNoKeyOfAJobHasPassedAnother(t *testing.T) {
	want := strings.Fields(`task input family format operator order sizes entries index-base repeats encoding header decimal array set
		edges weighted blocks block-size diagonal min kind method reduce solver tol effort top identity components seed threads timeout
		solution prove csdp scs go vector certificate output`)
	var got []string
	for _, o := range option.Table {
		if o.InJob != option.NoKey && slices.Contains(want, o.Key) {
			got = append(got, o.Key)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the order is %q", got)
	}
}
