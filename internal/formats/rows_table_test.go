package formats

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

func openText(t *testing.T, template, table string, o Options) (*Rows, error) {
	t.Helper()
	return OpenRows(ForTensor, fileWith(t, "form.txt", template), fileWith(t, "t.csv", table), o)
}

// allRows reads to the end before any tensor is built, as a caller with many goroutines may.
func allRows(t *testing.T, rows *Rows) (all []Row) {
	t.Helper()
	for row, err := rows.Next(); !errors.Is(err, io.EOF); row, err = rows.Next() {
		must(t, err)
		all = append(all, row)
	}
	must(t, rows.Close())
	return all
}

func exactOf(t *model.Tensor) (list []string) {
	for k, x := range slices.Concat(t.Diagonal, t.Coefficients) {
		number := new(big.Rat).SetFloat64(x)
		if t.Exact != nil {
			number = t.Exact(k, x)
		}
		list = append(list, number.RatString())
	}
	return list
}

// spelled has all that a tensor says: labels, terms in their order, floats and exact numbers.
func spelled(t *model.Tensor) string {
	var labels []string
	for i := range t.Dimension() {
		labels = append(labels, t.Name(i))
	}
	floats := slices.Concat(t.Diagonal, t.Coefficients)
	for k := range floats {
		floats[k] += 0 // -0 is 0
	}
	return fmt.Sprint(t.Order, labels, t.Indices, floats, exactOf(t))
}

// wantSame compares a row with a single reading, which may both fail.
func wantSame(t *testing.T, row Row, single *Input, refusal error, what string) (read bool) {
	t.Helper()
	in, err := row.Input()
	if (err == nil) != (refusal == nil) {
		t.Fatalf("%s: the row gives the error %v, and the single reading %v", what, err, refusal)
	}
	if err != nil {
		wantRefusal(t, err)
		return false
	}
	must(t, in.Tensor.Validate())
	if got, want := spelled(in.Tensor), spelled(single.Tensor); got != want {
		t.Fatalf("%s: the row is\n%s, want\n%s", what, got, want)
	}
	return true
}

func randomValue(random *rand.Rand) string {
	switch random.IntN(4) {
	case 0:
		return fmt.Sprint(random.NormFloat64() * []float64{1, 1e-7, 1e-31, 1e25}[random.IntN(4)])
	case 1:
		return fmt.Sprintf("%.4f", random.NormFloat64())
	}
	values := strings.Fields("0 0 1 -1 2 0.1 0.2 -0.3 0.3 1/3 -2/3 1e100 1e-100 9007199254740993 1.00000000000000000000000000000000000001 1.500000000000000111e+00")
	return values[random.IntN(len(values))]
}

// randomFormula returns a formula in a, b and c.
func randomFormula(random *rand.Rand, depth int) string {
	if depth == 0 {
		return strings.Fields("a b c a b c 2 0.1 3")[random.IntN(9)]
	}
	left, right := randomFormula(random, random.IntN(depth)), randomFormula(random, depth-1)
	shapes := []string{"(%s + %s)", "(%s - %s)", "%s*%s", "%s/(%s + 0.3)", "(%s + %s)^2", "(%s - %s + 1)^-1"}
	return fmt.Sprintf(shapes[random.IntN(len(shapes))], left, right)
}

func TestRowIsTheFormWithSet(t *testing.T) {
	random, read := rand.New(rand.NewPCG(27, 1)), 0
	for range 60 {
		text := "a*x^2 + b*x*y + c*z^2"
		for range random.IntN(5) {
			shapes := []string{" + %s*x*y", " - %s y^2", " + (x - %s*z)^2", " - x*(y + %s*x)/3", " + %s*z*y"}
			text += fmt.Sprintf(shapes[random.IntN(len(shapes))], randomFormula(random, random.IntN(3)))
		}
		text += []string{"", " <= a*y^2", " + a*x - x*a"}[random.IntN(3)]
		table := "c,id,a,b\n"
		for range 25 {
			table += fmt.Sprintf("%s,p,%s,%s\n", randomValue(random), randomValue(random), randomValue(random))
		}
		rows, err := openText(t, text, table, Options{})
		must(t, err)
		for _, row := range allRows(t, rows) {
			set := fmt.Sprintf("c=%s,a=%s,b=%s", row.Cells[0], row.Cells[2], row.Cells[3])
			single, err := readText("f.poly", text, Options{Set: set})
			if wantSame(t, row, single, err, text+" with "+set) {
				read++
			}
		}
	}
	if read < 1000 {
		t.Errorf("only %d rows made a tensor", read)
	}
}

// The matrix of numbers comes from rationals of the test's own.
func TestRowIsTheMatrixOfItsValues(t *testing.T) {
	random, table := rand.New(rand.NewPCG(27, 2)), "a,b,c\n0,0,0\n1,1,1\n1,0.1,0.10000000000000001\n1,0.1,0.1000000000000002\n"
	for range 100 {
		b := randomValue(random)
		table += fmt.Sprintf("%s,%s,%s\n", randomValue(random), b, []string{b, b, randomValue(random)}[random.IntN(3)])
	}
	const template = "[a, b/2, a - b; c/2, 2*a*c, 0.1; a - c, 0.1, -c]"
	for _, entries := range []string{"", "unique", "symmetrize"} {
		rows, err := openText(t, template, table, Options{Entries: entries})
		must(t, err)
		for _, row := range allRows(t, rows) {
			var v [3]*big.Rat
			for i, cell := range row.Cells {
				v[i], _ = new(big.Rat).SetString(cell)
			}
			a, b, c, half, r := v[0], v[1], v[2], big.NewRat(1, 2), func() *big.Rat { return new(big.Rat) }
			text := fmt.Sprintf("[%v %v %v; %v %v 0.1; %v 0.1 %v]", a, r().Mul(b, half), r().Sub(a, b), r().Mul(c, half), r().Mul(r().Add(a, a), c), r().Sub(a, c), r().Neg(c))
			if slices.ContainsFunc(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == '/' }), func(s string) bool { return len(s) > 150 }) {
				continue // each half of a fraction must be in range
			}
			single, err := readText("m.txt", text, Options{Entries: entries})
			wantSame(t, row, single, err, text)
			single, err = readText("m.txt", template, Options{Entries: entries, Set: "a=" + row.Cells[0] + ",b=" + row.Cells[1] + ",c=" + row.Cells[2]})
			wantSame(t, row, single, err, text)
		}
	}
}

func TestMatricesWithParameters(t *testing.T) {
	for _, text := range []string{
		"[[a, b/2], [b/2, 2*a-b]]", "[a b/2; b/2 2*a - b]", "M = [a, 0.5 b\n     b / 2, (2*a - b)];", "{{a, b/2}, {1/2 b, 2 a - b}}", "[(a) -b/-2; -(-b)/2 -b+2*a]",
		"np.array([[a, b/2],  # first\n  [(b+b)/4, 2*a -\n b]])", "Matrix([\n[  a, b/2],\n[b/2, 2*a - b]])", "A = ((a, b/2), (b/2, (a + a) - b))", "[a ...\n b/2; b/2 2a-b]",
		"a,b/2\nb/2,2*a-b\n", "a b/2\nb/2 2*a - b\n", "# a matrix\n\"a\";b/2;\n0.5*b;2 a - b;\n", "a\tb/2\nb/2\t2 a -b\n", ",1,2\n1,a,b/2\n2,b/2,2*a-b\n",
		`\begin{pmatrix} a & b\frac{1}{2} \\` + "\n" + `\frac{b}{2} & 2a - b \end{pmatrix}`, "[a b//2; b//2 2a-b]",
	} {
		single, err := readText("m.txt", text, Options{Set: "a=0.1, b=-3"})
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		if got, want := spelled(single.Tensor), "2 [1 2] [0 1] [0.1 3.2 -3] [1/10 16/5 -3]"; got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
		rows, err := openText(t, text, "b\n-3\n", Options{Set: "a=0.1"})
		must(t, err)
		wantSame(t, allRows(t, rows)[0], single, nil, text)
	}
	row := "[" + strings.Repeat("2*a - 1, ", 99) + "2*a - 1],\n"
	if large, err := readText("m.txt", "["+strings.Repeat(row, 100)+"]", Options{Set: "a=1"}); err != nil || large.Tensor.Terms() != 4950 {
		t.Errorf("a matrix that is longer than the head of a file gives %v", err)
	}
	rows, err := openText(t, ",h,s\nh,c[1],c_2\ns,c(2),1\n", "c1,c2\n1,2\n", Options{})
	must(t, err)
	if in, err := allRows(t, rows)[0].Input(); err != nil || spelled(in.Tensor) != "2 [h s] [0 1] [1 1 4] [1 1 4]" || fmt.Sprint(rows.Variables) != "[h s]" {
		t.Errorf("got %v and %v, with the variables %v", in, err, rows.Variables)
	}
	_, err = readText("m.txt", "[[a, 2*b], [2*b, c]]", Options{})
	wantRefusal(t, err, "--set", "--table")
	_, err = readText("m.txt", "[[a, 1/b], [1/b, c]]", Options{Set: "a=1"})
	wantRefusal(t, err, "no value for b, c")
	_, err = readText("m.txt", "[[a, 1], [1, a]]", Options{Set: "a=1,k=2"})
	wantRefusal(t, err, "gives k, but the matrix has no such name")
}

// summary has the cells of each row, and then its exact numbers or its error.
func summary(t *testing.T, rows *Rows) (lines []string) {
	t.Helper()
	count := rows.Len()
	for i, row := range allRows(t, rows) {
		line := strings.Join(row.Cells, "|") + ": "
		if in, err := row.Input(); err == nil {
			line += strings.Join(exactOf(in.Tensor), " ")
		} else {
			wantRefusal(t, err)
			_, cause, _ := strings.Cut(err.Error(), "t.csv:")
			line += cause
		}
		if lines = append(lines, line); row.Number != i+1 || len(row.Cells) != len(rows.Columns) {
			t.Errorf("row %d has the number %d and %d cells", i+1, row.Number, len(row.Cells))
		}
	}
	if count != len(lines) {
		t.Errorf("Len is %d, and there are %d rows", count, len(lines))
	}
	return lines
}

func TestTablesAsTheyAreSaved(t *testing.T) {
	const plain = "id,a,b\np,0.1,-2\nq,1.25,3\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(plain, ",", "\t"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for table, first := range map[string]string{
		plain: "id|a|b p|0.1|-2", string(wide): "id|a|b p|0.1|-2", zipped(plain): "id|a|b p|0.1|-2",
		"\ufeffa,b\r\n1e-1,−2\r\n5/4,+3":                                 "a|b 1e-1|−2",
		"id;a;b\nM\xfcller, K.;0,1;-2\nq;1,25;3\n":                       "id|a|b Müller, K.|0,1|-2",
		"sep=;\nid;a;b\np;0.1;-2\nq;1.25;3\n":                            "id|a|b p|0.1|-2",
		"id,a,b\np,\"0,1\",-2\nq,\"1,25\",3\n":                           "id|a|b p|0,1|-2",
		",a,b\n0,0.1,-2.0\n1,1.25,3.0\n":                                 "|a|b 0|0.1|-2.0",
		" id , a , b \n\n p , 0.1 , \"-2\" \n\n q,1.25,3\n\n":            "id|a|b p|0.1|-2",
		"id,a,b,,\np,0.1,-2,,\nq,1.25,3,,\n,,,,\n,,,,\n":                 "id|a|b p|0.1|-2",
		"a,b,\n0.1,-2,left\n1.25,3,\n":                                   "a|b| 0.1|-2|left",
		"Scan of a, b\n,,\nid,a,b\n# a comment\np,0.1,-2\nq,1.25,3\n":    "id|a|b p|0.1|-2",
		"# scan of a and b\n# a b\n1.0e-01 -2\n1.25   3\n":               "a|b 1.0e-01|-2",
		"a,b\n# b,a\n0.1,-2\n1.25,3\n":                                   "a|b 0.1|-2",
		" a b\n0 0.1 -2\n1 1.25 3\n":                                     "|a|b 0|0.1|-2",
		"\"i\nd\",a,b,\"c\nd\"\np,0.1,-2,\nq,1.25,3,\n":                  "i\nd|a|b|c\nd p|0.1|-2|",
		"#,a,b\n#1,0.1,-2\n#2,1.25,3\n":                                  "#|a|b #1|0.1|-2",
		"\"my\nid\",a,b\n\"x, \"\"y\"\"\n\n# z\",0.1,-2\n5\" q,1.25,3\n": "my\nid|a|b x, \"y\"\n\n# z|0.1|-2",
		"a,b,note\n0.1,-2,\"one, two\nthree, four, five\"\n1.25,3,\n":    "a|b|note 0.1|-2|one, two\nthree, four, five",
		"\"a\" \"b\"\n\"r1\" 0.1 -2\n\"r2\" 1.25 3\n":                    "|a|b r1|0.1|-2",
	} {
		rows, err := openText(t, "a*x^2 + b*y^2", table, Options{})
		if err != nil {
			t.Errorf("%q: %v", table, err)
			continue
		}
		lines := summary(t, rows)
		if len(lines) != 2 || strings.Join(rows.Columns, "|")+" "+lines[0] != first+": 1/10 -2" || !strings.HasSuffix(lines[1], ": 5/4 3") {
			t.Errorf("%q has the columns %q and the rows %q", table, rows.Columns, lines)
		}
	}
}

func TestBadRowCostsOnlyItself(t *testing.T) {
	table := [][2]string{
		{"p,word,1,", `p|word|1|: 2: in the column a, "word" is not a number`},
		{"p,1,NaN,", "p|1|NaN|: 3: in the column b, a value is NaN"},
		{"p,-inf,1,", "p|-inf|1|: 4: in the column a, a value is -inf"},
		{"#N/A,#DIV/0!,1,", `#N/A|#DIV/0!|1|: 5: in the column a, "#DIV/0!" is not a number`},
		{"p,,1,", "p||1|: 6: in the column a, a value is missing"},
		{"p,1,2", "p|1|2|: 7: the row has 3 cells, but the header has 4"},
		{"p,1,5,2,", "p|1|5|2: 8: the row has 5 cells"},
		{"p,1,0,", "p|1|0|: 9: with these values, a divisor is zero"},
		{"p,1e100,1e-100,", "p|1e100|1e-100|: 10: with these values, the number 1e+200 is outside"},
		{"p,1e999,1,", "p|1e999|1|: 11: in the column a, the number 1e999 is outside"},
		{`"p,1,2,`, `"p|1|2|: 12: a quote is not closed`},
		{"good,0.5,2,", "good|0.5|2|: 1/4 2"},
		{`3",1,2,`, `3"|1|2|: 1/2 2`},
		{",,,", "|||: 15: in the column a, a value is missing"},
		{`p,"1,234",1,`, `p|1,234|1|: 16: in the column a, "1,234" has a comma, but the decimal mark is the point`},
		{`p,"1"2,1,`, "p|12|1|: 17: text follows a closing quote"},
		{`p,1,2,"open`, `p|1|2|"open: 18: a quote is not closed`},
		{`zero,0,0.5,"shut"`, "zero|0|0.5|shut: 0 1/2"},
	}
	text := "id,a,b,note\n"
	for _, row := range table {
		text += row[0] + "\n"
	}
	rows, err := openText(t, "a/b*x^2 + b*y^2", text, Options{})
	must(t, err)
	lines := summary(t, rows)
	for i, row := range table {
		if i >= len(lines) || !strings.HasPrefix(lines[i], row[1]) {
			t.Fatalf("the row %q should start %q, in\n%s", row[0], row[1], strings.Join(lines, "\n"))
		}
		rows, err := openText(t, "a/b*x^2 + b*y^2", text, Options{})
		must(t, errors.Join(err, rows.Skip(i)))
		if rest := allRows(t, rows); len(rest) != len(table)-i || rest[0].Number != i+1 || !strings.HasPrefix(lines[i], strings.Join(rest[0].Cells, "|")) {
			t.Errorf("after skipping %d rows come %v", i, rest)
		}
	}
}

func TestDecimalMarkOfATable(t *testing.T) {
	late := "a,id\n" + strings.Repeat("1,p\n", 20_000) + "\"1,234\",q\n"
	for _, c := range []struct{ table, decimal, last string }{
		{"a,id\n\"1,234\",p\n", "comma", ": 617/500"},
		{"a;id\n1.234;p\n", "point", ": 617/500"},
		{"a;id\n0.5;p\n1.234;q\n", "", ": 617/500"},
		{"a;id\n0,5;p\n1.234;q\n", "", "the decimal mark is the comma"},
		{"a\n0,5\n1,234\n", "", ": 617/500"},
		{late, "", "--decimal comma"},
	} {
		rows, err := openText(t, "a*x^2", c.table, Options{Decimal: c.decimal})
		must(t, err)
		if lines := summary(t, rows); !strings.Contains(lines[len(lines)-1], c.last) {
			t.Errorf("%.40q ends in %q, want %q", c.table, lines[len(lines)-1], c.last)
		}
	}
}

func TestTablesThatAreRefused(t *testing.T) {
	const form = "l1*h^4 + l2*s^4 + l3*h^2*s^2"
	for _, c := range []struct {
		template, table string
		o               Options
		want            string
	}{
		{form, "l1,l2\n1,2\n", Options{}, "has no column for l3 (its columns are l1, l2)"},
		{form, "l1,l2,L3\n1,2,3\n", Options{}, `no column for l3 (perhaps it has "L3" for l3)`},
		{form, "Scan of l1\nL1,L2,L3\n1,2,3\n", Options{}, `"L2" for l2`},
		{form, "p,q\n1,2\n", Options{}, "no column for l1, l2, l3"},
		{form, "1,2,3\n4,5,6\n", Options{}, "no column for l1, l2, l3"},
		{form, "l1,l2,l3,l_3\n1,2,3,4\n", Options{}, "the columns 3 and 4"},
		{form, "l1,l2,l3\n1,2,3\n", Options{Set: "l2=1"}, "both --set and a column"},
		{form, "l1,l2,l3\n1,2,3\n", Options{Set: "k=1"}, "--set gives k"},
		{form, "l1,l2,l3\n", Options{}, "no row below its header"},
		{form, "\n\n", Options{}, "the table is empty"},
		{form, "l1,l2,l3\n1,2,3\n", Options{Header: "no"}, "needs a header"},
		{form, "l1,l2,l3\n1,2,3\n", Options{Order: 2}, "the tensor has order 4"},
		{form, "l1,l2,l3\n1,2,\"1,234\"\n", Options{}, "t.csv:2: the comma in \"1,234\" could mark decimals or thousands; pass --decimal comma"},
		{form, "l1;l2;l3\n1;2;1.234\n", Options{}, "pass --decimal point"},
		{form, "l1,l2\x00,l3\n1,2,3\n", Options{}, "NUL"},
		{form, strings.Repeat("l1,", 30_000), Options{}, "header is longer"},
		{form, "PK\x03\x04", Options{}, "save the table as CSV"},
		{"x^4 + y^4", "a\n1\n", Options{}, "none of the columns"},
		{"k*(a*x^4 + y^4)", "a\n1\n", Options{}, "no column for k"},
		{"a*x^4 + y^4/k", "a\n1\n", Options{}, "lacks its column: there is none for x, y, k"},
		{"a*x^4 + k^2*y^4 + k*x^2*y^2", "a\n1\n", Options{}, "no column for k"},
		{"a*k*u^2 + x*v^2", "a,x\n1,2\n", Options{}, "no column for k"},
		{"V(h, s) = a*h^4 + g*s^3", "a\n1\n", Options{}, "no column for g"},
		{"a*x^2 + ab*x*y + b*y^2", "a,b\n1,2\n", Options{}, "no column for ab"},
		{"a*x^2 + by^2", "a,b\n1,2\n", Options{}, "such as by as b*y"},
		{"a*h^4 + s^4", "a,s\n1,2\n", Options{}, "named like a variable"},
		{"a*x^4 + y^4 + 1", "a\n1\n", Options{}, "not homogeneous"},
		{"[a b; b c]", "a,b,C\n1,2,3\n", Options{}, `no column for c (perhaps it has "C" for c)`},
		{"[a b; 0 c]", "a,b,c\n1,2,3\n", Options{}, "the entry (1,2) is b, but its mirror image is 0"},
		{"[a b; b]", "a,b\n1,2\n", Options{}, "differs in length"},
		{"[a sqrt(b); sqrt(b) a]", "a,b\n1,2\n", Options{}, "the function sqrt"},
		{"[1 2; 2 1]", "a\n1\n", Options{}, "--table is for a form or a matrix with parameters"},
		{"1 2 3\n2 3 4\n", "a\n1\n", Options{}, "taken for the format edges, and --table"},
		{"\x93NUMPY\x01\x00", "a\n1\n", Options{}, "pass --stack instead"},
	} {
		_, err := openText(t, c.template, c.table, c.o)
		wantRefusal(t, err, c.want)
	}
}

func TestWhichColumnsAreParameters(t *testing.T) {
	for _, c := range []struct{ template, header, want, note string }{
		{"a*x^2 + b*y^2", "x,y,z,a,b", "[3 4] [x y]", "took x, y for variables"},
		{"V(h, s) = a*h^2*s^2 + b*s^4", "h,a,b", "[1 2] [h s]", "took h for variables"},
		{"f(x, y, z) = a*x^2*y^2 + x^2*z^2", "a,x", "[0] [x y z]", "took x for variables"},
		{"f = @(x, p) p(1)*x(1)^2 + p(2)*x(2)^2", "p1,p_2", "[0 1] [x(1) x(2)]", "p1, p_2 for parameters"},
		{"f(x, y, k) = a*k*x^2 + k*y^2", "a", "[0] [k x y]", "k, x, y for variables"},
		{"ax^2 + by^2", "a,b,id,id", "[0 1] [x y]", "as products"},
		{`\lambda_1 h^4 + \lambda_{hs} h^2 s^2`, `\lambda_1,lambda_hs`, "[0 1] [h s]", "h, s for variables"},
	} {
		rows, err := openText(t, c.template, c.header+"\n0"+strings.Repeat(",0", strings.Count(c.header, ",")), Options{})
		if err != nil {
			t.Errorf("%s: %v", c.template, err)
			continue
		}
		in, err := allRows(t, rows)[0].Input()
		must(t, err)
		if got := fmt.Sprint(rows.Parameters, rows.Variables); got != c.want || !strings.Contains(fmt.Sprint(rows.Notes), c.note) || in.Tensor.Dimension() != len(rows.Variables) {
			t.Errorf("%s has the parameters and variables %s, with the notes %q", c.template, got, rows.Notes)
		}
	}
}

func TestTwoDoublets(t *testing.T) {
	form := testenv.Data(t, "tables/two-doublets.poly")
	rows, err := OpenRows(ForTensor, form, testenv.Data(t, "tables/two-doublets.csv"), Options{})
	must(t, err)
	all := allRows(t, rows)
	for _, row := range all[:100] {
		var set []string
		for _, i := range rows.Parameters {
			set = append(set, rows.Columns[i]+"="+row.Cells[i])
		}
		single, err := Read(form, Options{Set: strings.Join(set, ",")})
		must(t, err)
		wantSame(t, row, single, nil, row.Cells[0])
	}
	if count := testing.AllocsPerRun(10, func() { _, _ = all[0].Input() }); count > 20 {
		t.Errorf("a row takes %v allocations, so it has left the floats", count)
	}
}
