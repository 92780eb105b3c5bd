package ordering

// queue holds variables in one doubly linked list for each degree.
type queue struct {
	head, next, previous, degree []int32
	least                        int32 // no list below it has members
}

func newQueue(n int) queue {
	return queue{head: Nones(n + 1), next: make([]int32, n), previous: make([]int32, n), degree: make([]int32, n)}
}

func (q *queue) push(v, degree int32) {
	first := q.head[degree]
	q.degree[v], q.next[v], q.previous[v], q.head[degree] = degree, first, None, v
	if first != None {
		q.previous[first] = v
	}
	q.least = min(q.least, degree)
}

func (q *queue) remove(v int32) {
	next, previous := q.next[v], q.previous[v]
	if next != None {
		q.previous[next] = previous
	}
	if previous != None {
		q.next[previous] = next
	} else {
		q.head[q.degree[v]] = next
	}
}

func (q *queue) popLeast() int32 {
	for q.head[q.least] == None {
		q.least++
	}
	v := q.head[q.least]
	q.remove(v)
	return v
}
