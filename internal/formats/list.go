package formats

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/entries"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// The names of the formats that detection or callers mention, and readers do not.
const (
	Poly = "poly"
	SDPA = "sdpa"

	npz          = source.NPZ
	matlab       = source.MAT
	matrixMarket = "mtx"
	dimacs       = "dimacs"
	hif          = "hif"
	nvertsPair   = "nverts"
)

// formatFamilies are names that leave the choice between formats to the content.
var formatFamilies = []string{"tns", "json"}

// format has either the functions for tensors or those for hypergraphs; SDPA has
// neither. A writer returns notes on what it could not hold, and leaves errors of
// the output to Flush.
type format struct {
	name string
	// extensions choose the format where the content does not, and for writing.
	extensions []string
	// signature recognises a binary format by the first signatureSize bytes, or
	// fewer in a short file. The reader of such a format gets bytes, not text.
	signature func(head []byte) bool
	// readArray is for content that declares its shape, and so can also hold a hypergraph's table.
	readArray   func(*source.File) (entries.Array, error)
	readTensor  func(*source.File) (*model.Tensor, error)
	writeTensor func(*decimal.Writer, *model.Tensor) ([]string, error)
	readGraph   func(*source.File) (*hyper.Graph, error)
	writeGraph  func(*decimal.Writer, *hyper.Graph) ([]string, error)
}

const signatureSize = entries.MATHeader // the longest

// formats lists every format, in the order in which messages name them and
// signatures are tried.
var formats = []format{
	{name: Poly, extensions: []string{".poly"}, readTensor: poly.Read, writeTensor: poly.Write},
	{name: source.FROSTT, extensions: []string{".tns"}, readTensor: entries.ReadCoordinates, writeTensor: entries.WriteFROSTT},
	{name: source.Dense, readArray: entries.ReadToolbox, writeTensor: entries.WriteDense},
	{name: source.Sparse, readArray: entries.ReadToolbox, writeTensor: entries.WriteSparse},
	{name: source.NPY, extensions: []string{".npy"}, signature: magic(entries.NumPyMagic), readArray: entries.ReadNumPy, writeTensor: entries.WriteNumPy},
	{name: npz, signature: magic(entries.ZipMagic), readArray: entries.ReadNPZ},
	{name: matlab, signature: entries.IsMAT, readArray: entries.ReadMAT},
	{name: matrixMarket, extensions: []string{".mtx"}, readArray: entries.ReadMarket, writeTensor: entries.WriteMarket},
	{name: source.Matrix, readTensor: entries.ReadMatrix, readArray: entries.ReadLiteral},
	{name: source.CSV, extensions: []string{".csv"}, readTensor: entries.ReadCoordinates, writeTensor: entries.WriteCSV},
	{name: source.Edges, extensions: []string{".edges", ".txt"}, readGraph: hyper.ReadEdges, writeGraph: hyper.WriteEdges},
	{name: source.WeightedEdges, readGraph: hyper.ReadEdges, writeGraph: hyper.WriteWeightedEdges},
	{name: source.Incidences, readGraph: hyper.ReadIncidences},
	{name: source.IncidenceMatrix, readGraph: hyper.ReadIncidenceMatrix},
	{name: dimacs, readGraph: hyper.ReadDIMACS},
	{name: source.HMETIS, extensions: []string{".hgr"}, readGraph: hyper.ReadHMETIS, writeGraph: hyper.WriteHMETIS},
	{name: hif, extensions: []string{".json", ".hif"}, readGraph: hyper.ReadJSON, writeGraph: hyper.WriteHIF},
	{name: source.XGI, readGraph: hyper.ReadJSON, writeGraph: hyper.WriteXGI},
	{name: nvertsPair, readGraph: readSimplices},
	{name: SDPA, extensions: []string{".dat-s", ".dat", ".sdpa"}},
}

func magic(prefix string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(prefix)) }
}

// Names returns the names of all formats.
func Names() []string {
	names := make([]string, len(formats))
	for i, kind := range formats {
		names[i] = kind.name
	}
	return names
}

// tensor reads a format that holds one.
func (f format) tensor(file *source.File) (*model.Tensor, error) {
	if f.readTensor != nil {
		return f.readTensor(file)
	}
	a, err := f.readArray(file)
	if err != nil {
		return nil, err
	}
	return a.Tensor()
}

// graph reads a format that holds a hypergraph, from a text or from an array.
func (f format) graph(file *source.File) (*hyper.Graph, error) {
	readArray := byName(file.Container).readArray
	if readArray == nil {
		return f.readGraph(file)
	}
	a, err := readArray(file)
	if err != nil {
		return nil, err
	}
	t, err := a.Table()
	if err != nil {
		return nil, err
	}
	return hyper.FromArray(file, t)
}

func (f format) isWritable() bool { return f.writeTensor != nil || f.writeGraph != nil }

// find returns the first format that matches, or the zero format.
func find(matches func(format) bool) format {
	if i := slices.IndexFunc(formats, matches); i >= 0 {
		return formats[i]
	}
	return format{}
}

func byName(name string) format { return find(func(f format) bool { return f.name == name }) }

func byExtension(path string) format {
	extension := source.Extension(path)
	return find(func(f format) bool { return slices.Contains(f.extensions, extension) })
}

func bySignature(head []byte) format {
	return find(func(f format) bool { return f.signature != nil && f.signature(head) })
}
