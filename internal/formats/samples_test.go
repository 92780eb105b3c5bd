package formats

import (
	"encoding/binary"
	"math"
)

var (
	quartic = monomials{"x1 x1 x1 x1": 3, "x1 x2 x3 x4": -4}
	square  = monomials{"x x": 1, "x y": 2, "y y": 1}
)

var formSamples = []sample{
	{name: "a.poly", text: "3*x1^4 - 4*x1*x2*x3*x4\n", want: quartic},
	{name: "a.txt", text: "3*x1**4 - 4*x1*x2*x3*x4\n", want: quartic},
	{name: "a.poly", text: "f = 3 x1^4 − 4 x1 x2 x3 x4;\n", want: quartic},
	{name: "a.poly", text: "3x1^4-4x1x2x3x4\n", want: quartic, note: "x1*x2*x3*x4"},
	{name: "a.poly", text: "# title\n3*x1^4 -\n  2*x1*x2*x3*x4 % more\n- 2*x4*x3*x2*x1\n", want: quartic},
	{name: "a.poly", text: "3*x1⁴ - 4·x_1*x2*x3*x4\n", want: quartic, note: "x1 and x_1"},
	{name: "a.poly", text: "f = @(x) 3*x(1).^2 + ...\n 2*x(1).*x(2);\n", want: monomials{"x(1) x(1)": 3, "x(1) x(2)": 2}},
	{name: "a.poly", text: "f[x_] := 1.5*^-3 x[1]^2 + (2 x[1] x[2])/3\n", want: monomials{"x[1] x[1]": 0.0015, "x[1] x[2]": 2.0 / 3}},
	{name: "a.poly", text: "x_{1}^{2} + 2.5D+01 x_{2}^2\n", want: monomials{"x_{1} x_{1}": 1, "x_{2} x_{2}": 25}},
	{name: "a.poly", text: "(x + y)^2\n", want: square},
	{name: "a.poly", text: "x^2 + 2xy + y^2\n", want: square, note: "xy as x*y"},
	{name: "a.poly", text: "(x + y + 1)(x + y - 1) + 1\n", want: square},
	{name: "a.poly", text: "-x^2 - -y^2 - 2^2*x*y\n", want: monomials{"x x": -1, "y y": 1, "x y": -4}},
	{name: "a.poly", text: "1/2*x^2 + y^2/4 + 3/4 x y\n", want: monomials{"x x": 0.5, "y y": 0.25, "x y": 0.75}},
	{name: "a.poly", text: "x^2 + 0.1*x*y + 0.2*x*y - 0.3*x*y\n", want: monomials{"x x": 1, "y y": 0}},
	{name: "a.poly", text: "1.00000000000000000000001*x*y - x*y\n", want: monomials{"x y": 1e-23}},
	{name: "a.poly", text: "α^2 + β^2\n", want: monomials{"α α": 1, "β β": 1}},
	{name: "a.txt", text: "xy+yz+zx\n", want: monomials{"x y": 1, "y z": 1, "x z": 1}, note: "xy as x*y"},
	{name: "a.txt", text: "syms x y;\nf = x^2 + 2*x*y + y^2;\n", want: square},
	{name: "a.txt", text: "from sympy import *\nx, y = symbols('x y')\nf = (x + y)**2\n", want: square},
	{name: "a.txt", text: "f = lambda x, y: (x + y)**2\n", want: square},
	{name: "a.poly", text: "def f(x, y):\n    return (x + y)**2\n", want: square},
	{name: "a.tex", text: `$$f(x,y) = \left(x + y\right)^{2}.$$` + "\n", want: square},
	{name: "a.tex", text: `\begin{align*}` + "\n" + `f &= x^2 + \frac{4}{2}xy \\` + "\n" + `&+ y\cdot y` + "\n" + `\end{align*}` + "\n", want: square},
	{name: "a.poly", text: `\tfrac12\phi^2_1 + \frac{\phi_1\phi_2}{4}` + "\n", want: monomials{"phi_1 phi_1": 0.5, "phi_1 phi_2": 0.25}},
	{name: "a.poly", text: "x^2 + y^2 >= -2*x*y\n", want: square, note: "left side minus its right"},
	{name: "a.poly", text: "-y^2 ≤ x^2 + 2*x*y\n", want: square, note: "right side minus its left"},
	{name: "a.poly", text: `(x + y)^2 \gt 0` + "\n", want: square, note: "strict"},
	{name: "a.poly", text: "lambda1*x^2 + lambda2*y^2\n", want: monomials{"lambda1 x x": 1, "lambda2 y y": 1}, note: "parameters: lambda1, lambda2"},
	{name: "a.poly", text: "x^2/a + (b + c)*x*y + (b - c)^2*y^2\n", options: Options{Set: "a=1, b=1.5, c=1/2"}, want: square},
	{name: "a.poly", text: "x^2 + (a + b - c)*y^2\n", options: Options{Set: "a=0.1, b=0.2, c=0.3"}, want: monomials{"x x": 1, "y y": 0}},
	{name: "a.poly", text: "ax^2 + by^2\n", options: Options{Set: "a=3, b=-2"}, want: monomials{"x x": 3, "y y": -2}},
	{name: "a.poly", text: `\lambda_1 x^2 - \lambda_{hs}^2 y^2` + "\n", options: Options{Set: "lambda1=3, lambda_hs=-2"}, want: monomials{"x x": 3, "y y": -4}},
}

// matrix is the form of [2 -1.5; -1.5 3], and cubic that of a tensor with
// A111 = 2 and A112 = 0.5.
var (
	matrix     = monomials{"1 1": 2, "1 2": -3, "2 2": 3}
	zeroMatrix = monomials{"0 0": 2, "0 1": -3, "1 1": 3}
	named      = monomials{"a a": 2, "a b": -3, "b b": 3}
	counts     = monomials{"1 1": 40, "1 2": 14, "1 3": 24, "2 2": 90, "2 3": 6, "3 3": 55}
	cubic      = monomials{"1 1 1": 2, "1 1 2": 1.5}
)

const market = "%%MatrixMarket matrix "

var tensorSamples = []sample{
	{name: "a.tns", text: "# all\n1 1 1 2\n1 1 2 0.5\n1 2 1 0.5\n2 1 1 0.5\n", want: cubic},
	{name: "a.tns", text: "1 1 1 2\n1 2 1 5D-1\n", options: Options{Entries: "unique"}, want: cubic},
	{name: "a.tns", text: "1 1 1 2\n1 2 1 1\n2 1 1 .5\n", options: Options{Entries: "symmetrize"}, want: cubic, note: "mean"},
	{name: "a.tns", text: "# wtensor format 1: frostt unique\n1 1 1 2\n1 1 2 0.5\n", want: cubic},
	{name: "a.tns", text: "1 1 1 2\n1 1 2 0.5\n1 2 1 0.5000000000000001\n2 1 1 0.5\n", want: cubic, note: "rounding"},
	{name: "a.tns", text: "0 0 2\n0 1 -1.5\n1 0 -1.5\n1 1 3\n", want: zeroMatrix, note: "from 0"},
	{name: "a.tns", text: "0 1 1\n", options: Options{Entries: "unique", IndexBase: "0"}, want: monomials{"0 1": 2}},
	{name: "a.tns", text: "1 1 2\n3 3 1\n", want: monomials{"1 1": 2, "2 2": 0, "3 3": 1}, note: "such as 2"},
	{name: "a.tns", text: "1 1 0.1\n1 1 0.2\n1 1 -0.3\n2 2 1\n", options: Options{Repeats: "sum"}, want: monomials{"1 1": 0, "2 2": 1}, note: "added up 2"},
	{name: "a.tns", text: "1 1 2\n1 1 2\n", options: Options{Repeats: "once"}, want: monomials{"1 1": 2}, note: "left out 1"},
	{name: "a.txt", text: "1.0e+00 1.0e+00 2.0e+00\n1.0e+00 2.0e+00 -1.5e+00\n2.0e+00 1.0e+00 -1.5e+00\n2.0e+00 2.0e+00 3.0e+00\n", want: matrix},
	{name: "a.csv", text: "i,j,value\n1,1,2\n1,2,-1.5\n2,1,-1.5\n2,2,3\n", want: matrix, note: "header"},
	{name: "a.csv", text: "Stiffness, run 7\n\ni;j;Wert\n1;1;2\n1;2;-1,5\n2;1;-1,5\n2;2;3\n;;\n", want: matrix},
	{name: "a.csv", text: ",value,i,j\n0, 2, 1, 1\n1,\"-1.5\",1,2\n2,-3/2,2,1\n3,3,2,2\n", want: matrix, note: "column 1"},
	{name: "a.csv", text: "i;j;value\n1;1;1.250\n", options: Options{Decimal: "point"}, want: monomials{"1 1": 1.25}},
	{name: "a.csv", text: "2,-1.5\n-1.5,3\n", options: Options{Format: "matrix"}, want: matrix},
	{name: "a.txt", text: " 1 -1  0\n-1  1  0\n 0  0  2\n", want: monomials{"1 1": 1, "1 2": -2, "2 2": 1, "3 3": 2}},
	{name: "a.csv", text: ",0,1\n0,2,-1.5\n1,-1.5,3\n", want: matrix},
	{name: "a.tns", text: "tensor\n3 \n2 2 2 \n2\n0.5\n0.5\n0\n0.5\n0\n0\n0\n", want: cubic},
	{name: "a.tns", text: "matrix\n2\n2 2\n2 -1.5\n-1.5 3\n", want: matrix},
	{name: "a.tns", text: "tensor\n2\n2 2\n2\n-1.5\n0\n3\n", options: Options{Entries: "unique"}, want: matrix},
	{name: "a.tns", text: "sptensor\n2 \n3 3 \n5 \n1 1 1\n1 1 1\n1 2 -1.5\n2 1 -1.5\n2 2 3\n", want: matrix.with("3 3", 0), note: "added up 1"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n4\n0 0 2\n0 1 -1.5\n1 0 -1.5\n1 1 3\n", want: zeroMatrix, note: "from 0"},
	{name: "a.tns", text: "sptensor\n2\n1 1\n0\n", want: monomials{"1 1": 0}},
	{name: "a.mtx", text: market + "coordinate real symmetric\n% a comment\n2 2 3\n1 1 2\n2 1 -1.5\n2 2 3\n", want: matrix},
	{name: "a.mtx", text: market + "coordinate real symmetric\n2 2 3\n1 1 2\n1 2 -1.5\n2 2 3\n", options: Options{Entries: "symmetrize"}, want: matrix},
	{name: "a.txt", text: market + "COORDINATE Real General\n2 2 4\n1 1 2\n2 1 -1.5\n1 2 -1.5\n2 2 3\n", want: matrix},
	{name: "a.mtx", text: market + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", want: monomials{"1 1": 1, "1 2": 2}},
	{name: "a.mtx", text: market + "array real general\n2 2\n2\n-1.5\n-1.5\n3\n", want: matrix},
	{name: "a.mtx", text: market + "array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", want: monomials{"1 1": 1, "1 2": 4, "1 3": 6, "2 2": 4, "2 3": 10, "3 3": 6}},
	{name: "a.npy", text: npy("<f8", "2, 2", binary.LittleEndian, []float64{2, -1.5, -1.5, 3}), want: zeroMatrix},
	{name: "a.npy", text: npy(">f8", "2, 2", binary.BigEndian, []float64{2, -1.5, -1.5, 3}), options: Options{IndexBase: "1"}, want: matrix},
	{name: "a.npy", text: npy("<f2", "2, 2", binary.LittleEndian, []uint16{0x4000, 0xbe00, 0xbe00, 0x4200}), want: zeroMatrix},
	{name: "a.npy", text: npy("<f4", "2, 2", binary.LittleEndian, []float32{2, -1.5 - 0x1p-23, -1.5 + 0x1p-23, 3}), want: zeroMatrix, note: "rounding"},
	{name: "a.npy", text: npy(">i2", "2, 2", binary.BigEndian, []int16{1, -300, -300, 0}), want: monomials{"0 0": 1, "0 1": -600}},
	{name: "a.npy", text: npy("|b1", "2, 2", binary.LittleEndian, []bool{false, true, true, false}), want: monomials{"0 1": 2}},
	{name: "a.npy", text: npy("<u8", "1, 1", binary.LittleEndian, []uint64{math.MaxUint64}), want: monomials{"0 0": 0x1p64}},
	{name: "a.npy", text: npy("<i8", "2, 2", binary.LittleEndian, []int64{1, 1<<60 + 1, -1 << 60, 1}), options: Options{Entries: "symmetrize"},
		want: monomials{"0 0": 1, "0 1": 1, "1 1": 1}},
}

var matrixSamples = []sample{
	{name: "a.txt", text: "[2 -1.5; -1.5 3]\n", want: matrix},
	{name: "a.m", text: "% stiffness\nA = [2, ...\n -3/2\n -1.5, 3];\n", want: matrix},
	{name: "a.txt", text: "A = {{2, -3/2},\n {-15*^-1, 3}};\n", want: matrix},
	{name: "a.json", text: "[[2, -1.5], [-1.5, 3]]\n", want: matrix},
	{name: "a.py", text: "import numpy as np\nA = np.array([[2., -1.5],\n [-1.5, 3.]], dtype=float)\n", want: matrix},
	{name: "a.txt", text: "[[ 2.  -1.5]\n [-1.5  3. ]]\n", want: matrix},
	{name: "a.jl", text: "A = Float64[2 -3//2; -3//2 3]\n", want: matrix},
	{name: "a.txt", text: "[[[2, 0.5], [0.5, 0]], [[0.5, 0], [0, 0]]]\n", want: cubic},
	{name: "a.tex", text: `\begin{pmatrix} 2 & -1.5 \\` + "\n" + `-1.5 & 3 \end{pmatrix}` + "\n", want: matrix},
	{name: "a.tex", text: `\left[\begin{matrix}2 & - \frac{3}{2}\\- \frac{3}{2} & 3\end{matrix}\right]` + "\n", want: matrix},
	{name: "a.txt", text: "2\n2 -1.5\n-1.5 3\n", want: matrix, note: "size"},
	{name: "a.txt", text: "3 3\n40 7 12\n7 90 3\n12 3 55\n", want: counts},
	{name: "a.txt", text: "40 7 12\n7 90 3\n12 3 55\n", want: counts, note: "--format edges"},
	{name: "a.csv", text: "2,1,0\n1,2,1\n0,1,2\n", want: monomials{"1 1": 2, "1 2": 2, "2 2": 2, "2 3": 2, "3 3": 2}},
	{name: "a.txt", text: "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 2 3\n", want: monomials{"1 1": 1, "1 2": 4, "2 2": 3}},
	{name: "a.csv", text: ",a,b\na,2,-1.5\nb,-1.5,3\n", want: named},
	{name: "a.csv", text: "gene,a,b\na,2,-1.5\nb,-1.5,3\n", want: named},
	{name: "a.csv", text: "a,b\n2,-1.5\n-1.5,3\n", want: named},
	{name: "a.csv", text: "a,2,-1.5\nb,-1.5,3\n", want: named},
	{name: "a.csv", text: "0,1\n2,-1.5\n-1.5,3\n", want: matrix},
	{name: "a.csv", text: "\"\";\"a\";\"b\"\n\"a\";2;-1,5\n\"b\";-1,5;3\n", want: named},
	{name: "a.txt", text: "\"a\" \"b\"\n\"a\" 2 -1.5\n\"b\" -1.5 3\n", want: named},
	{name: "a.txt", text: "     [,1] [,2]\n[1,]  2.0 -1.5\n[2,] -1.5  3.0\n", want: monomials{"[1,] [1,]": 2, "[1,] [2,]": -3, "[2,] [2,]": 3}},
	{name: "a.md", text: "|   | a | b |\n|:--|--:|--:|\n| a | 2 | -1.5 |\n| b | -1.5 | 3 |\n", want: named},
	{name: "a.csv", text: "1,2,3\n40,7,12\n7,90,3\n12,3,55\n", options: Options{Format: "matrix"}, want: counts},
	{name: "a.csv", text: "height,weight,age\n4,1,2\n1,5,0\n2,0,6\n",
		want: monomials{"height height": 4, "height weight": 2, "age height": 4, "weight weight": 5, "age age": 6}},
}

var (
	path     = laplacian("1,2,3", "3,4,5")
	weighted = laplacian("1,2,3=2", "3,4,5=0.5")
	people   = laplacian("Zoë,Ann Lee,Bob", "Bob,Cy,Zoë")
)

const pathIncidences = `"incidences": [{"edge": "e", "node": 1}, {"edge": 7, "node": 3}, {"edge": "e", "node": 2},
	{"edge": "e", "node": 3.0}, {"edge": 7, "node": 4}, {"edge": 7, "node": 5}]`

var hypergraphSamples = []sample{
	{name: "a.edges", text: "1 2 3\n3 4 5\n", want: path},
	{name: "a.txt", text: "# edges\n1\t2\t3\n3  4 5 # last\n", want: path},
	{name: "a.csv", text: "1,2,3,\n3, 4, 5,\n", want: path},
	{name: "a.csv", text: "sep=;\n1;2;3\n3;4;5\n", want: path},
	{name: "a.txt", text: "1|2|3\n3|4|5\n", want: path},
	{name: "a.txt", text: "[1, 2, 3]\n(3, 4, 5)\n", want: path},
	{name: "a.csv", text: "v1,v2,v3\n1,2,3\n3,4,5\n", want: path, note: "header"},
	{name: "a.txt", text: "My first hypergraph\n1 2 3\n3 4 5\n", want: path, note: "title"},
	{name: "a.csv", text: ",0,1,2\n0,1,2,3\n1,3,4,5\n", want: path},
	{name: "a.csv", text: "0,1,2\n1,2,3\n3,4,5\n", options: Options{Header: "yes"}, want: path},
	{name: "a.csv", text: "1,2,3.0,\n3,4.0,5.0,\n1,5.0,,\n", options: Options{Order: 3}, want: path, note: "as integers"},
	{name: "a.txt", text: "1.0e+00 2.0e+00 3.0e+00\n3.0e+00 4.0e+00 5.0e+00\n", want: laplacian("1.0e+00,2.0e+00,3.0e+00", "3.0e+00,4.0e+00,5.0e+00")},
	{name: "a.edges", text: "1 2 3\n3 4 5\n3 2 1\n", want: path, note: "--repeats sum"},
	{name: "a.edges", text: "1 2 3\n3 4 5\n3 2 1\n", options: Options{Repeats: "sum"}, want: laplacian("1,2,3=2", "3,4,5")},
	{name: "a.edges", text: "1 2 3\n5 6\n3 4 5\n", options: Options{Order: 3}, want: path, note: "left out 1 edge"},
	{name: "a.edges", text: "1 2 3 3\n3 4 5\n", want: path, note: "named one twice"},
	{name: "a.edges", text: "1 2 1000000000000\n", want: laplacian("1,2,1000000000000")},
	{name: "a.edges", text: "007 0 12345678901234567890123\n", want: laplacian("007,0,12345678901234567890123")},
	{name: "a.edges", text: "-1 0 1\n1 2 -2\n", want: laplacian("-1,0,1", "1,2,-2")},
	{name: "a.edges", text: "a b c\nc d e\n", want: laplacian("a,b,c", "c,d,e")},
	{name: "a.edges", text: "v1 v2 v3\nv4 v5 v6\n", want: laplacian("v1,v2,v3", "v4,v5,v6")},
	{name: "a.edges", text: "@SUM(A1) +x -2+3\n+x b c\n", want: laplacian("@SUM(A1),+x,-2+3", "+x,b,c")},
	{name: "a.edges", text: "f;g b c\nc d e\n", want: laplacian("f;g,b,c", "c,d,e")},
	{name: "a.edges", text: "\"#a\" C# c\nc d e #f\n", want: laplacian("#a,C#,c", "c,d,e"), note: "took # on line 2"},
	{name: "a.txt", text: "id u v x\ne1 1 2 3\ne2 3 4 5\n", want: path, note: `"id"`},
	{name: "a.txt", text: "1 2 3\n2 3 4\n3 4 5\n", want: laplacian("1,2,3", "2,3,4", "3,4,5"), note: "--format matrix"},
	{name: "a.csv", text: "Zoë,Ann Lee,Bob\nBob,Cy,Zoë\n", want: people},
	{name: "a.edges", text: "Zoë \"Ann Lee\" Bob\nBob Cy Zoë\n", want: people},
	{name: "a.csv", text: "Zo\xeb;Ann Lee;Bob\nBob;Cy;Zo\xeb\n", options: Options{Encoding: "windows-1252"}, want: people},
	{name: "a.edges", text: "01 1 2\n", options: Options{Format: "edges"}, want: laplacian("01,1,2"), note: "apart"},
	{name: "a.edges", text: "# wtensor format 1: weighted-edges\n1 2 3 2\n3 4 5 0.5\n", want: weighted},
	{name: "a.edges", text: "# wtensor format 1: edges\n2 5\n1 2\n3 4\n", want: laplacian("2,5", "1,2", "3,4")},
	{name: "a.txt", text: "1 2 3 1\n3 4 5 1\n1 2 3 1\n", options: Options{Format: "weighted-edges"}, want: laplacian("1,2,3=2", "3,4,5"), note: "added 1 repeat"},
	{name: "a.csv", text: "id;weight;node1;node2;node3\n1;2;1;2;3\n2;0,5;3;4;5\n", want: weighted, note: `"id"`},
	{name: "a.txt", text: "1 2 0.1\n1 3 0.2\n1 4 -0.3\n", options: Options{Format: "weighted-edges"},
		want: monomials{"1 2": -0.2, "1 3": -0.4, "1 4": 0.6, "2 2": 0.1, "3 3": 0.2, "4 4": -0.3}},
	{name: "a.txt", text: "1 2 3\n2 4 5\n3 5 6\n", want: laplacian("1,2,3", "2,4,5", "3,5,6")},
	{name: "a.txt", text: "0 1 2\n1 2 3\n2 3 0\n3 0 1\n", want: laplacian("0,1,2", "1,2,3", "2,3,0", "3,0,1")},
	{name: "a.txt", text: "1 2 3 4\n2 3 4 5\n3 4 5 1\n", want: laplacian("1,2,3,4", "2,3,4,5", "3,4,5,1")},
	{name: "a.txt", text: "0 1\n1 2\n2 0\n", want: laplacian("0,1", "1,2", "2,0")},
	{name: "a.txt", text: "2 3 1\n4 5 1\n6 7 1\n", want: laplacian("2,3,1", "4,5,1", "6,7,1"), note: "every row has"},
	{name: "a.txt", text: "v1 v2 v0\nv2 v3 v0\nv3 v1 v0\n", want: laplacian("v1,v2,v0", "v2,v3,v0", "v3,v1,v0"), note: "every row has"},
	{name: "a.csv", text: "u,v,weight\n1,2,3\n2,4,5\n3,5,6\n", want: laplacian("1,2=3", "2,4=5", "3,5=6")},
	{name: "a.csv", text: "author,coauthor,weight\nAnn,Bob,2\nBob,Cy,1\n", want: laplacian("Ann,Bob=2", "Bob,Cy")},
	{name: "a.csv", text: "Zo\xeb;Ann Lee;Bob\nBob;Cy;Zo\xeb\n", want: people, note: "windows-1252"},
	{name: "a.csv", text: "\xc0;b\nb;c\n", options: Options{Encoding: "windows-1251"}, want: laplacian("А,b", "b,c")},
	{name: "a.edges", text: "Ann Bob\nBob ann\n", want: laplacian("Ann,Bob", "Bob,ann"), note: "differ only in case"},
	{name: "a.txt", text: "1 2 {}\n2 3 {}\n", want: laplacian("1,2", "2,3")},
	{name: "a.csv", text: "a,b,{'colour': 'red', 'weight': 2}\nb,c,{'weight': np.float64(0.5)}\nc,d,{}\n", want: laplacian("a,b=2", "b,c=0.5", "c,d"), note: "other than weight"},
	{name: "a.txt", text: "(0, 0) (0, 1) {'pos': {'weight': 7}}\n", want: monomials{"(0, 0) (0, 0)": 1, "(0, 1) (0, 1)": 1, "(0, 0) (0, 1)": -2}},
	{name: "a.col", text: "c a path\np edge 4 2\ne 1 2\ne 2 3\n", want: laplacian("1,2", "2,3").with("4 4", 0)},
	{name: "a.txt", text: "p col 3 4\nn 1 5\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", want: laplacian("1,2", "2,3"), note: "vertex weights"},
	{name: "a.clq", text: "p edge 3 2\ne 1 2 4\ne 2 1 4\ne 2 3 1\n", want: laplacian("1,2=4", "2,3")},
	{name: "a.txt", text: "1 1\n2 1\n3 1\n3 2\n4 2\n5 2\n", options: Options{Format: "incidences"}, want: path},
	{name: "a.txt", text: "% bip unweighted\n% 6 5 2\n1 1\n2 1\n3 1\n3 2\n4 2\n5 2\n", want: path, note: "first column as vertices"},
	{name: "a.csv", text: "node,edge\n1,1\n2,1\n3,1\n3,2\n4,2\n5,2\n", want: path},
	{name: "a.csv", text: ",edges,nodes,weight,misc_properties\n0,a,1,1,{}\n1,a,2,1,{}\n2,a,3,1,{}\n3,b,3,1,{}\n4,b,4,1,{}\n5,b,5,1,{}\n", want: path, note: "weights of incidences"},
	{name: "a.txt", text: "% sym positive\n1 2 3 1700000000\n2 3 1 1700000001\n", want: laplacian("1,2=3", "2,3"), note: "KONECT"},
	{name: "a.txt", text: "1 0\n1 0\n1 1\n0 1\n0 1\n", options: Options{Format: "incidence-matrix"}, want: path},
	{name: "a.csv", text: ",e,f\nZoë,1,1\nAnn Lee,1,0\nBob,1,1\nCy,0,1\n", options: Options{Format: "incidence-matrix"}, want: people},
	{name: "a.hgr", text: "% a comment\n2 5\n1 2  3 \n3 4 5\n", want: path},
	{name: "a.hgr", text: "2 6\n1 2 3\n3 4 5\n", want: path.with("6 6 6", 0), note: "1 vertex in no edge"},
	{name: "a.hgr", text: "2 5 1\n2 1 2 3\n0.5 3 4 5\n", want: weighted},
	{name: "a.hgr", text: "2 5 10\n1 2 3\n3 4 5\n1\n0\n2\n1\n1\n", want: path, note: "vertex weights"},
	{name: "a.hgr", text: "2 5 11\n2 1 2 3\n0.5 3 4 5\n1\n0\n2\n1\n1\n", want: weighted},
	{name: "a.hgr", text: "1 2\n0 1\n", options: Options{IndexBase: "0"}, want: laplacian("0,1")},
	{name: "a.json", text: "{" + pathIncidences + "}\n", want: path},
	{name: "a.json", text: "{" + pathIncidences + `, "edges": [{"edge": 7, "attrs": {"weight": 0.5, "x": NaN}}, {"edge": "e", "weight": 2}]}`, want: weighted},
	{name: "a.json", text: "{" + pathIncidences + `, "edges": [{"edge": 7, "weight": 3}, {"edge": 8}]}`, want: laplacian("1,2,3", "3,4,5=3"), note: "1 empty edge"},
	{name: "a.json", text: "{" + pathIncidences + `, "nodes": [{"node": "\u00e9", "weight": 2}]}`, want: path.with("é é é", 0), note: "vertex weights"},
	{name: "a.json", text: "{" + pathIncidences + `, "network-type": "directed"}`, want: path, note: "directions"},
	{name: "a.json", text: "{" + pathIncidences + `, "network-type": "asc"}`, options: Options{Order: 2},
		want: laplacian("1,2", "1,3", "2,3", "3,4", "3,5", "4,5"), note: "added 6 faces"},
	{name: "a.json", text: `{"incidences": [{"edge": 1, "node": 1}, {"edge": 1, "node": "1", "weight": 2}]}`, want: laplacian(`1,"1"`), note: "weights of incidences"},
	{name: "a.json", text: `{"edge-dict": {"a": ["1", "2", 3], "b": ["3", "4", "5"]}, "edge-data": {"a": {"weight": 2}, "b": {"weight": "0.5"}}}`, want: weighted},
	{name: "a.txt", text: "3\n3\n1\n2\n3\n3\n4\n5\n", options: Options{Format: "nverts"}, want: path, note: "first 2 numbers"},
}
