package hong

// rank is what an item is compared by under CC and HR.
type rank struct {
	needed, item int32
	merit        float64
	video        *video
}

func (a *rank) below(b *rank) bool {
	switch {
	case a.needed != b.needed:
		return a.needed < b.needed
	case a.merit != b.merit:
		return a.merit < b.merit
	case a.item != b.item:
		return a.item > b.item
	}
	return a.video.Object > b.video.Object
}

// rankHeap has one rank a video, the lowest on top. It is the hot path of a
// chunked run: BenchmarkSixtyDays takes about 28% longer with internal/heap.
type rankHeap []rank

func (h *rankHeap) set(r rank) {
	if r.video.rank.at < 0 {
		r.video.rank.at = len(*h)
		*h = append(*h, r)
	}
	h.settle(r.video.rank.at, r)
}

func (h *rankHeap) remove(v *video) {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	if last.video != v {
		h.settle(v.rank.at, last)
	}
	v.rank.at = -1
}

func (h rankHeap) init() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i, h[i])
	}
}

// settle puts r at i and moves it to where it belongs.
func (h rankHeap) settle(i int, r rank) {
	if i > 0 && r.below(&h[(i-1)/2]) {
		h.rise(i, r)
	} else {
		h.sink(i, r)
	}
}

func (h rankHeap) rise(i int, r rank) {
	for ; i > 0 && r.below(&h[(i-1)/2]); i = (i - 1) / 2 {
		h.store(i, h[(i-1)/2])
	}
	h.store(i, r)
}

func (h rankHeap) sink(i int, r rank) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].below(&h[child]) {
			child++
		}
		if !h[child].below(&r) {
			break
		}
		h.store(i, h[child])
	}
	h.store(i, r)
}

func (h rankHeap) store(i int, r rank) {
	h[i] = r
	r.video.rank.at = i
}
