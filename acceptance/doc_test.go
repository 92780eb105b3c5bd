// The acceptance tests ask the library's questions as a caller does, and compare the
// answers with closed forms, published values and other solvers.
package acceptance_test
