package wtensor_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func Example() {
	tensor, _, err := wtensor.ReadFile("examples/inputs/hyperstar.edges", wtensor.ReadOptions{Operator: "adjacency"})
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	// The adjacency tensor of a star with k edges of size m has k^(1/m).
	fmt.Printf("%s: %.9f\n", result.Status, result.Value)
	fmt.Printf("%s: %.6f\n", tensor.Name(0), result.Vector[0])
	// Output:
	// optimal: 1.316074013
	// hub: 0.707107
}

func ExampleRead() {
	tensor, _, err := wtensor.Read(strings.NewReader("x^4 + y^4 - 4*x*y^3"), "", wtensor.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, in [%.9f, %.9f]\n", result.Status, result.Lower, result.Upper)
	// Output: optimal, in [3.279507057, 3.279507057]
}

func Example_matrix() {
	tensor, err := model.FromSymmetric(mat.NewSymDense(2, []float64{2, -1, -1, 2}))
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{Min: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.9f at %.4f\n", result.Value, result.Vector)
	// Output: 1.000000000 at [0.7071 0.7071]
}

func ExampleEigenvalue() {
	// x^4 + y^4 - 4*x*y^3
	form := model.NewBuilder(4, 2)
	form.Add(1, 0, 0, 0, 0)
	form.Add(1, 1, 1, 1, 1)
	form.Add(-4, 0, 1, 1, 1)
	tensor, err := form.Tensor()
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{Min: true, Solver: "go"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("[%.8f, %.8f] by %s on %s\n", result.Lower, result.Upper, result.Method, result.Solver)
	// Output: [-1.27950706, -1.27950706] by structured on go
}

// The best rank-one approximation is value * x^m, for the Z-eigenvalue of the largest magnitude.
func ExampleEigenvalue_z() {
	tensor, _, err := wtensor.Read(strings.NewReader("3*x^2*y"), "", wtensor.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{Kind: "z"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.6f, with y = %.6f\n", result.Status, result.Value, result.Vector[1])
	// Output: optimal: 1.154701, with y = 0.577350
}

func ExampleCopositive() {
	tensor, _, err := wtensor.ReadFile("examples/cubic.poly", wtensor.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := wtensor.Copositive(context.Background(), tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the form is %.4f at %.4f\n", answer.Verdict, answer.Value, answer.Vector)
	// Output: not-copositive: the form is -0.3333 at [0.6934 0.6934 0.6934]
}

func ExampleEach() {
	matrices := func(yield func(*model.Tensor) bool) {
		for _, coupling := range []float64{-3, -1, 1} {
			tensor, err := model.FromSymmetric(mat.NewSymDense(2, []float64{2, coupling, coupling, 2}))
			if err != nil || !yield(tensor) {
				return
			}
		}
	}
	for answer, err := range wtensor.Each(context.Background(), wtensor.Copositive, matrices, wtensor.Options{}) {
		if err != nil {
			log.Print(err)
			continue
		}
		fmt.Println(answer.Verdict)
	}
	// Output:
	// not-copositive
	// copositive
	// copositive
}

func ExampleCertificate() {
	tensor, err := wtensor.Family{Name: "blocks", Edges: 125}.Tensor("")
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := result.Certificate().Write(&file); err != nil {
		log.Fatal(err)
	}

	certificate, err := wtensor.ReadCertificate(&file)
	if err != nil {
		log.Fatal(err)
	}
	proved, err := certificate.Verify(tensor)
	fmt.Printf("%s in [%.6f, %.6f], %v\n", proved.Question, proved.Lower, proved.Upper, err)
	// Output: largest in [501.000000, 501.000000], <nil>
}

func ExampleCrossCheck() {
	tensor, err := wtensor.Family{Name: "hyperpath", Edges: 20}.Tensor(model.Signless)
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := wtensor.CrossCheck(context.Background(), tensor, "", wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(comparison.Agree, len(comparison.Runs) == len(wtensor.Solvers())+1)
	// Output: true true
}

func ExampleInspect() {
	tensor, _, err := wtensor.ReadFile("examples/inputs/w-tensor.poly", wtensor.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	inspection, err := wtensor.Inspect(tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(inspection.Class, "with", inspection.Blocks, "subtensors")
	// Output: w-tensor with 2 subtensors
}

// The edges {0, 1} and {1, 2, 3} make one tensor, whose Perron vector is a centrality.
func ExampleEigenvalue_mixedSizes() {
	h := model.Hypergraph{Order: 3, Vertices: 4, Edges: []int32{0, 1, 1, 2, 3}, Sizes: []int32{2, 3}}
	tensor, err := h.Tensor(model.Adjacency)
	if err != nil {
		log.Fatal(err)
	}
	result, err := wtensor.Eigenvalue(context.Background(), tensor, wtensor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.9f %.4f\n", result.Value, result.Vector)
	// Output: 1.327739442 [0.6070 0.7481 0.5634 0.5634]
}

func ExampleExport() {
	tensor, err := wtensor.Family{Name: "hyperstar", Edges: 10}.Tensor(model.Laplacian)
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := wtensor.Export(&file, tensor, wtensor.Options{}); err != nil {
		log.Fatal(err)
	}
	problem, err := sdp.ReadProblem(&file, "hyperstar.dat-s")
	if err != nil {
		log.Fatal(err)
	}
	run, err := wtensor.Solve(context.Background(), problem, wtensor.Options{Solver: "go"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.5f\n", run.Status, run.Objective)
	// Output: optimal: -10.01366
}

func ExampleSolvers() {
	fmt.Println(wtensor.Solvers()[0])
	// Output: go
}
