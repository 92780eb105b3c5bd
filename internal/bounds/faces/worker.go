package faces

import (
	"math/big"
	"strings"
	"sync/atomic"
)

// piece is a part of a tree's text. The parts are linked in the checker's order.
type piece struct {
	text []byte
	next *piece
}

func (p *piece) join() string {
	length := 0
	for q := p; q != nil; q = q.next {
		length += len(q.text)
	}
	var text strings.Builder
	for text.Grow(length); p != nil; p = p.next {
		text.Write(p.text)
	}
	return text.String()
}

// witness is a point at which the scaled matrix is negative.
type witness []*big.Int

// report is a worker's account of a batch: nanoseconds, and bytes of text.
type report struct {
	spent, slowest int64
	written        int
}

// worker walks subtrees depth first, and writes their steps to its piece.
type worker struct {
	*problem
	// The rows from firstRow up to endRow have trees still to begin.
	firstRow, endRow int32
	// stack has the nodes with children still to visit, and spare those to reuse.
	stack, spare []*node
	piece        *piece
	quota        int64
	// nanoseconds falls by the cost of the node at hand.
	nanoseconds atomic.Int64
	witness     witness
	report
}

func (w *worker) stop(x witness) { w.witness = x }

func (w *worker) isDone() bool {
	return w.witness != nil || len(w.stack) == 0 && w.firstRow == w.endRow
}

// run visits nodes until the quota is used.
func (w *worker) run(trees []piece) {
	for w.spent < w.quota && !w.isDone() {
		n := w.next(trees)
		before := len(w.piece.text)
		if n.branches, n.visited = w.settle(n), 0; len(n.branches) > 0 {
			w.stack = append(w.stack, n)
		} else {
			w.spare = append(w.spare, n)
		}
		cost := nodeCost + indexCost*int64(len(n.in)+len(n.others)) + entryCost*int64(len(n.schur)+len(n.weights)) - w.nanoseconds.Swap(0)
		w.report = report{w.spent + cost, max(w.slowest, cost), w.written + len(w.piece.text) - before}
	}
}

// next makes the node that follows in the checker's order. A parent is given up
// with its last child, so a long chain takes the memory of two nodes.
func (w *worker) next(trees []piece) *node {
	if len(w.spare) == 0 {
		w.spare = append(w.spare, &node{})
	}
	n := w.spare[len(w.spare)-1]
	w.spare = w.spare[:len(w.spare)-1]
	if len(w.stack) == 0 {
		w.endRow--
		w.piece = &trees[w.endRow]
		w.nanoseconds.Add(-entryCost * int64(w.Rows))
		return n.start(w.problem, w.endRow)
	}
	parent := w.stack[len(w.stack)-1]
	if parent.visited++; parent.visited == len(parent.branches) {
		w.stack, w.spare = w.stack[:len(w.stack)-1], append(w.spare, parent)
	}
	return n.grow(w.problem, parent, parent.branches[:parent.visited])
}

// split gives the bottom of the stack to a new worker. The steps of that node's
// other children follow all that this worker has left to write in the tree.
func (w *worker) split() *worker {
	w.piece.next = &piece{next: w.piece.next}
	other := &worker{problem: w.problem, stack: []*node{w.stack[0]}, piece: w.piece.next}
	w.stack = append(w.stack[:0], w.stack[1:]...)
	return other
}

// bytes returns about the memory of the worker's nodes.
func (w *worker) bytes() (total int) {
	for _, nodes := range [][]*node{w.stack, w.spare} {
		for _, n := range nodes {
			total += 8 * (cap(n.schur) + cap(n.weights))
		}
	}
	return total
}
