package monomial_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
)

// The numbers collide if a key keeps only their low bytes.
var variables = []int32{0, 1, 256, 1 << 16}

// entries counts the index tuples of a tensor by the monomial that they sort to.
func entries(degree int) map[string]float64 {
	counts := map[string]float64{}
	for code := range 1 << (2 * degree) {
		tuple := make([]int32, degree)
		for j := range tuple {
			tuple[j] = variables[code>>(2*j)&3]
		}
		slices.Sort(tuple)
		counts[fmt.Sprint(tuple)]++
	}
	return counts
}

func TestCountsAgainstAllIndexTuples(t *testing.T) {
	keys, total := map[string]bool{}, 0
	for degree := range 7 {
		all, got := monomial.All(variables, degree), map[string]float64{}
		for _, a := range all {
			got[fmt.Sprint(a)] += monomial.Permutations(a)
			keys[monomial.Key(a)] = true
		}
		want := entries(degree)
		if !maps.Equal(got, want) {
			t.Errorf("degree %d: got %v, want %v", degree, got, want)
		}
		if count := monomial.Count(len(variables), degree); count != float64(len(want)) {
			t.Errorf("degree %d: Count is %v, want %d", degree, count, len(want))
		}
		total += len(want)
	}
	if len(keys) != total {
		t.Errorf("%d monomials have %d keys", total, len(keys))
	}
}

func TestExponents(t *testing.T) {
	for degree := 1; degree <= 6; degree++ {
		for _, a := range monomial.All(variables, degree) {
			want, square := map[int32]int{}, true
			for _, v := range a {
				want[v]++
			}
			for _, exponent := range want {
				square = square && exponent%2 == 0
			}
			if got := maps.Collect(monomial.Powers(a)); !maps.Equal(got, want) {
				t.Errorf("%v has the powers %v", a, got)
			}
			if monomial.IsSquare(a) != square || monomial.IsPure(a) != (len(want) == 1) {
				t.Errorf("%v: IsSquare is %t and IsPure %t", a, monomial.IsSquare(a), monomial.IsPure(a))
			}
		}
	}
}

func TestProductLeavesItsFactorsAlone(t *testing.T) {
	store := []int32{2, 5, 0, 2, 7}
	got := monomial.Product(store[:2], store[2:])
	if !slices.Equal(got, []int32{0, 2, 2, 5, 7}) || !slices.Equal(store, []int32{2, 5, 0, 2, 7}) {
		t.Errorf("got %v, and the factors are now %v", got, store)
	}
}

func TestAnIndexNumbersEachProductOnce(t *testing.T) {
	var index monomial.Index
	halves, numbers := monomial.All([]int32{0, 1, 15, 16, 17, 1 << 20}, 2), map[string]int{}
	for _, u := range halves {
		for _, v := range halves {
			product := monomial.Product(u, v)
			want, known := numbers[monomial.Key(product)]
			if !known {
				want = len(numbers)
				numbers[monomial.Key(product)] = want
			}
			_, found := index.Find(u, v)
			if got := int(index.Number(u, v)); found != known || got != want || index.Len() != len(numbers) || !slices.Equal(index.At(got), product) {
				t.Fatalf("%v has the number %d, want %d", product, got, want)
			}
		}
	}
}
