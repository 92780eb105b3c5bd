package main

import (
	"cmp"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model"
)

func (in *invocation) showVerified() error {
	err := in.verifyFile()
	if _, isShown := errors.AsType[exitCode](err); !isShown && in.JSON && task.ExitCode(err) == task.ExitFailed {
		return errors.Join(err, present(in, &rejection{Error: err.Error()}, nil))
	}
	return err
}

func (in *invocation) verifyFile() error {
	name := textio.Name(in.argument(1))
	file, err := openCertificate(in.argument(1))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	head, rest, err := certificate.ReadHead(file)
	if head != nil {
		return in.verifyRows(head, rest)
	}
	var stored *wtensor.Certificate
	if err == nil {
		stored, err = wtensor.ReadCertificate(io.LimitReader(rest, textio.MaxBytes))
	}
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case in.HasRows() || in.Out != "":
		return fault.At(name, 0, "it is about one problem, and no rows; drop %v, %v and %v", option.CSV, option.Stack, option.Out)
	}
	report, err := in.verify(stored)
	if err != nil {
		return err
	}
	return present(in, report, describeVerified)
}

type verified struct {
	Valid    bool        `json:"valid"`
	Question string      `json:"question"`
	Lower    task.Number `json:"lower"`
	Upper    task.Number `json:"upper"`
	// Status is there only if there is no real eigenvalue.
	Status wtensor.Status `json:"status,omitempty"`
	// Verdict is what bounds on a margin prove, if they prove its sign.
	Verdict  wtensor.Verdict  `json:"verdict,omitempty"`
	Reading  task.ReadOptions `json:"reading"`
	SignOpen bool             `json:"sign_open,omitempty"`
	Input    *task.Input      `json:"input"`
}

type rejection struct {
	Valid bool   `json:"valid"`
	Error string `json:"error"`
}

func (in *invocation) verify(certificate *wtensor.Certificate) (*verified, error) {
	if certificate.IsSDP() {
		return in.verifySDP(certificate)
	}
	if err := certificate.Reading.Validate(); err != nil {
		return nil, in.errDamagedReading(err)
	}
	spec := in.Spec
	spec.ReadOptions = in.WithDefaults(task.ReadOptions(certificate.Reading))
	t, input, err := spec.Tensor(in.cli.Context, in.env())
	if err != nil && spec.ReadOptions != in.ReadOptions {
		// The stored flags may not suit the file because it is another one.
		if plain, plainInput := in.readAgain(in.env()); plain != nil {
			spec.ReadOptions, t, input, err = in.ReadOptions, plain, plainInput, nil
		}
	}
	if err != nil {
		return nil, err
	}
	proved, err := certificate.Verify(t)
	if err != nil {
		return nil, in.notValid(err)
	}
	in.noteStoredFlags(spec.ReadOptions, func() bool { return in.readsAs(t) })
	report := newVerified(proved)
	report.Reading, report.SignOpen, report.Input = spec.ReadOptions, digits.HoldsZero(proved.Lower, proved.Upper), input
	// Without the vector there is no tolerance, so only what the bounds alone prove is reported.
	status, verdict := bounds.Judge(proof.Question(proved.Question), proved.Lower, proved.Upper, math.NaN())
	if status != bounds.Bounded {
		report.Status = wtensor.Status(status)
	}
	if verdict != bounds.Undecided {
		report.Verdict = wtensor.Verdict(verdict)
	}
	if note := spec.SignsNote(t, input); verdict == bounds.Copositive && note != "" {
		in.console.note(note)
	}
	return report, nil
}

// errDamagedReading does not wrap its cause: it is a failed check, and no bad usage.
func (in *invocation) errDamagedReading(cause error) error {
	return fmt.Errorf("%s: the certificate's reading options are damaged: %s", textio.Name(in.argument(1)), cause.Error())
}

// readAgain reads the input with the user's flags alone. It returns nil if that
// fails, and for a pipe, which has nothing more to give.
func (in *invocation) readAgain(env task.Env) (*model.Tensor, *task.Input) {
	if file, err := os.Stat(in.argument(0)); in.argument(0) == "-" || err == nil && !file.Mode().IsRegular() {
		return nil, nil
	}
	t, input, _ := in.Tensor(in.cli.Context, env)
	return t, input
}

// noteStoredFlags tells the user where the certificate, and not they, chose the tensor that was read.
func (in *invocation) noteStoredFlags(used task.ReadOptions, readsTheSame func() bool) {
	stored := used.Without(in.ReadOptions)
	flags := textio.Printable(stored.Flags())
	switch {
	case flags == "":
	case stored.Set != "":
		sets := textio.Printable(strings.ReplaceAll(stored.Set, "=", " = "))
		in.console.note("the certificate sets " + sets + ", so it is about another form than the file's own: the one that " + flags + " gives")
	case stored.Operator != "" && stored.Operator != string(model.Laplacian) || !readsTheSame():
		in.console.note("the certificate chose to read the file with " + flags + ", and proves nothing about any other reading")
	}
}

func (in *invocation) readsAs(t *model.Tensor) bool {
	plain, _ := in.readAgain(task.Env{})
	return plain != nil && certificate.Fingerprint(plain) == certificate.Fingerprint(t)
}

func (in *invocation) verifySDP(certificate *wtensor.Certificate) (*verified, error) {
	problem, err := in.Problem(in.cli.Context, in.env())
	if err != nil {
		return nil, fmt.Errorf("%s is about an SDP: %w", textio.Name(in.argument(1)), err)
	}
	proved, err := certificate.VerifySDP(problem)
	if err != nil {
		return nil, in.notValid(err)
	}
	return newVerified(proved), nil
}

func newVerified(p wtensor.Proved) *verified {
	return &verified{Valid: true, Question: p.Question, Lower: task.Number(p.Lower), Upper: task.Number(p.Upper)}
}

func (in *invocation) notValid(err error) error {
	if errors.Is(err, fault.ErrMemory) {
		return fmt.Errorf("%s was not checked: %w; use a machine with more", textio.Name(in.argument(1)), err)
	}
	return fmt.Errorf("%s is not valid for %s: %w", textio.Name(in.argument(1)), textio.Name(in.argument(0)), err)
}

const marginQuestion = "copositivity-margin"

func openCertificate(path string) (io.ReadCloser, error) {
	file, err := textio.OpenLarge(path)
	if _, corrupt := errors.AsType[flate.CorruptInputError](err); corrupt ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) {
		return nil, errors.New(err.Error()) // a failed check, and no bad input
	}
	return file, err
}

func subjectOf(question string) string {
	if question == marginQuestion {
		return "margin"
	}
	extreme, kind, _ := strings.Cut(question, "-")
	return eigenvalueName(extreme == "smallest", cmp.Or(kind, "h"))
}

func describeVerified(w io.Writer, v *verified) {
	row(w, "certificate", "valid")
	if v.Input == nil {
		describeVerifiedSDP(w, v)
		return
	}
	subject := subjectOf(v.Question)
	if v.Status == wtensor.NoRealEigenvalue {
		row(w, subject, "%s", noRealEigenvalue)
	} else {
		row(w, subject, "in %s", digits.Interval(float64(v.Lower), float64(v.Upper)))
	}
	describeSign(w, float64(v.Lower), float64(v.Upper))
	if v.Verdict != "" {
		row(w, "verdict", "%s", v.Verdict)
	}
	describeInput(w, v.Input)
	describeReading(w, v.Reading)
}

func describeReading(w io.Writer, reading task.ReadOptions) {
	if flags := reading.Flags(); flags != "" {
		row(w, "file read with", "%s", textio.Printable(flags))
	}
}

func describeVerifiedSDP(w io.Writer, v *verified) {
	if proved := (task.Proof{Lower: v.Lower, Upper: v.Upper}); proved.HasBound() {
		lower, upper := proved.Interval()
		row(w, "optimal value", "in %s", describeInterval("", lower, upper))
	} else {
		row(w, "the SDP is", "%s", v.Question)
	}
}
