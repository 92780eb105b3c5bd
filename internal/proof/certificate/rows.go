package certificate

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// The kinds of input that have rows.
const (
	Table = "table"
	Stack = "stack"
)

const (
	// rowsVersion is the first version that holds a certificate for each row.
	rowsVersion = 6
	// maxHead is the most bytes that a Head may take.
	maxHead = 1 << 18
)

// Head is the first line of the file for a table or stack. A line for each Row follows.
type Head struct {
	Format   string         `json:"format"`
	Version  int            `json:"version"`
	Rows     string         `json:"rows"` // Table or Stack
	Question proof.Question `json:"question"`
	// Reading is that of a Certificate, for all rows.
	Reading json.RawMessage `json:"reading"`
}

// NewHead begins the file for a Table or a Stack.
func NewHead(rows string, question proof.Question, reading json.RawMessage) Head {
	return Head{formatName, rowsVersion, rows, question, reading}
}

// ReadHead returns the Head, or nil if the file begins with none, and a reader of the rest.
func ReadHead(from io.Reader) (head *Head, r *bufio.Reader, err error) {
	r = bufio.NewReaderSize(from, maxHead)
	start, err := r.Peek(maxHead)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, Damaged(err)
	}
	line, _, _ := bytes.Cut(start, []byte("\n"))
	var h Head
	err = Decode(bytes.TrimPrefix(line, []byte(byteOrderMark)), &h)
	switch {
	case h.Format != formatName || h.Rows == "":
		return nil, r, nil
	case h.Version > proof.LatestVersion:
		return nil, nil, errNewer(h.Version)
	case err != nil:
		return nil, nil, Damaged(err)
	case h.Version < rowsVersion || h.Rows != Table && h.Rows != Stack:
		return nil, nil, Damaged(fmt.Errorf("version %d has no rows of the kind %.40q", h.Version, h.Rows))
	}
	_, _ = r.Discard(len(line) + 1) // the line may end the file
	return &h, r, nil
}

// Row is a line after the Head. It has a Certificate; or if it claims nothing, the Fingerprint
// of its Tensor; or neither, if the input's row gave no tensor.
type Row struct {
	Number      int          `json:"row"`
	Tensor      string       `json:"tensor_sha256,omitempty"`
	Certificate *Certificate `json:"certificate,omitempty"`
}

// VerifyRow checks the line for the row of that number, whose tensor is t, or nil if it gave none.
// It returns the bounds that are proved, unless the row claims nothing.
func (h *Head) VerifyRow(line []byte, number int, t *model.Tensor) (lower, upper float64, claims bool, err error) {
	var row Row
	if err := Decode(line, &row); err != nil {
		return 0, 0, false, Damaged(err)
	}
	switch c := row.Certificate; {
	case row.Number != number:
		err = fmt.Errorf("the certificate has row %d in its place", row.Number)
	case t == nil && (c != nil || row.Tensor != ""):
		err = errors.New("the certificate is for a tensor, and the row gives none")
	case t == nil:
	case c == nil && row.Tensor != Fingerprint(t):
		err = errors.New("the certificate is for another tensor, or for a row that gave none")
	case c == nil:
	case c.Question != h.Question:
		err = fmt.Errorf("its certificate is about the question %.40q, and the file about %.40q", c.Question, h.Question)
	case c.Format != formatName || c.Version < 1 || c.Version > proof.LatestVersion || row.Tensor != "" || c.Reading != nil && string(c.Reading) != "{}":
		err = Damaged(errors.New("the row has another format, or keys that no check would look at"))
	default:
		if err := c.checkSurplus(); err != nil {
			return 0, 0, false, Damaged(err)
		}
		lower, upper, err = c.Verify(t)
		claims = err == nil
	}
	return lower, upper, claims, err
}
