package textio

import (
	"bytes"

	"github.com/wtensor/wtensor/internal/fault"
)

var binaryFormats = []struct{ magic, what, remedy string }{
	{"PK\x03\x04", "a zip archive", "unpack it"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"},
	{"\xfd7zXZ\x00", "compressed with xz", "pipe it in through xzcat"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it in through zstdcat"},
	{"BZh91AY&SY", "compressed with bzip2", "pipe it in through bzcat"},
	{"\x89HDF\r\n", "in HDF5", "save the array as .npy, or from MATLAB or Octave with save -v7"},
	{"Octave-1-", "in Octave's binary format", "save it again with save -v7"},
	{"PAR1\x15", "in Parquet", "save the table as CSV"},
	{"\x80\x04\x95", "a Python pickle", "save an array with numpy.save, and a hypergraph as HIF"},
	{"\x80\x05\x95", "a Python pickle", "save an array with numpy.save, and a hypergraph as HIF"},
	{"X\n\x00\x00\x00", "in R's binary format", "save the table with write.csv"},
	{"RDX3\n", "in R's binary format", "save the table with write.csv"},
}

// refuseBinary names a file that is known not to be text.
func refuseBinary(head []byte, name string) error {
	for _, c := range binaryFormats {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return fault.At(name, 0, "this file is %s; %s", c.what, c.remedy)
		}
	}
	return nil
}
