package perron

// keyed is a variable with its place in a heap.
type keyed struct {
	variable int32
	key      float64
}

// maxHeap gives the largest key first. container/heap would allocate for each.
type maxHeap []keyed

func (h *maxHeap) push(r keyed) {
	heap := append(*h, r)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].key < r.key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *h = r, heap
}

func (h *maxHeap) pop() keyed {
	heap, size := *h, len(*h)-1
	first, last, i := heap[0], heap[size], 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && heap[child+1].key > heap[child].key {
			child++
		}
		if heap[child].key <= last.key {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *h = last, heap[:size]
	return first
}
