// Package heap is a binary heap of any type, whose items can be changed or
// removed in place.
package heap

// Heap keeps the first of its items on top, at index 0. Make one with New or NewTracked.
type Heap[T any] struct {
	items  []T
	before func(a, b T) bool
	moved  func(item T, index int)
}

// Gone is the index reported for an item that has left the heap.
const Gone = -1

// New returns an empty heap in which a is nearer the top than b if before(a, b).
func New[T any](before func(a, b T) bool) *Heap[T] { return &Heap[T]{before: before} }

// NewTracked is New for a caller that must find its items again. The heap calls
// moved whenever an item gets an index, and with Gone when the item leaves.
func NewTracked[T any](before func(a, b T) bool, moved func(item T, index int)) *Heap[T] {
	return &Heap[T]{before: before, moved: moved}
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// Top returns the first item of a heap that is not empty.
func (h *Heap[T]) Top() T { return h.items[0] }

// Items returns the heap's own slice, by index. A caller that changes it must then call Reset.
func (h *Heap[T]) Items() []T { return h.items }

// Reset makes the slice the heap's contents, and orders it in linear time.
func (h *Heap[T]) Reset(items []T) {
	h.items = items
	for i := len(items) - 1; i >= 0; i-- {
		h.sink(i, items[i])
	}
}

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	h.rise(len(h.items)-1, item)
}

// Pop removes and returns the first item of a heap that is not empty.
func (h *Heap[T]) Pop() T { return h.Remove(0) }

// Remove removes and returns the item at an index.
func (h *Heap[T]) Remove(index int) T {
	end := len(h.items) - 1
	removed, last := h.items[index], h.items[end]
	clear(h.items[end:]) // so that what it points to can be collected
	h.items = h.items[:end]
	if index < end {
		h.Set(index, last)
	}
	if h.moved != nil {
		h.moved(removed, Gone)
	}
	return removed
}

// Set overwrites the item at an index with its new value, and moves it to where it now belongs.
func (h *Heap[T]) Set(index int, item T) {
	if index > 0 && h.before(item, h.items[(index-1)/2]) {
		h.rise(index, item)
	} else {
		h.sink(index, item)
	}
}

// rise moves a gap up past the parents that item comes before, and puts item in it.
func (h *Heap[T]) rise(gap int, item T) {
	for gap > 0 {
		parent := (gap - 1) / 2
		if !h.before(item, h.items[parent]) {
			break
		}
		h.put(gap, h.items[parent])
		gap = parent
	}
	h.put(gap, item)
}

// sink moves a gap down past the children that come before item, and puts item in it.
func (h *Heap[T]) sink(gap int, item T) {
	items := h.items
	for child := 2*gap + 1; child < len(items); child = 2*gap + 1 {
		if child+1 < len(items) && h.before(items[child+1], items[child]) {
			child++
		}
		if !h.before(items[child], item) {
			break
		}
		h.put(gap, items[child])
		gap = child
	}
	h.put(gap, item)
}

func (h *Heap[T]) put(index int, item T) {
	h.items[index] = item
	if h.moved != nil {
		h.moved(item, index)
	}
}
