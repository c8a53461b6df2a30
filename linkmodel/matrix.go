// Package linkmodel describes a home's wireless links: the rate matrix, the
// files it is read from, generated households and the contention ranking.
package linkmodel

import (
	"slices"

	"homenet/units"
)

// MaxDevices is the most devices that a home may have.
const MaxDevices = 256

// Matrix holds what each device can send to each other device. Devices are
// numbered from 0, and a rate of 0 means no link.
type Matrix struct {
	names []string
	rates []units.Rate
	memo  *memo
}

// New returns a matrix of the named devices with no links.
func New(names []string) *Matrix {
	return &Matrix{names: slices.Clone(names), rates: make([]units.Rate, len(names)*len(names)), memo: &memo{}}
}

// Len returns the number of devices.
func (m *Matrix) Len() int { return len(m.names) }

// Name returns a device's name.
func (m *Matrix) Name(device int) string { return m.names[device] }

// Names returns the devices' names in order.
func (m *Matrix) Names() []string { return slices.Clone(m.names) }

// Rate returns what one device can send to another.
func (m *Matrix) Rate(from, to int) units.Rate { return m.rates[from*len(m.names)+to] }

// Set changes one direction of a link. A device has no link to itself.
func (m *Matrix) Set(from, to int, rate units.Rate) {
	if from != to {
		m.rates[from*len(m.names)+to] = rate
	}
}

// Clone returns a copy that can change on its own.
func (m *Matrix) Clone() *Matrix {
	return &Matrix{names: m.names, rates: slices.Clone(m.rates), memo: m.memo}
}

// Scaled returns a copy with every link multiplied by factor.
func (m *Matrix) Scaled(factor float64) *Matrix {
	scaled := m.Clone()
	for i := range scaled.rates {
		scaled.rates[i] *= units.Rate(factor)
	}
	return scaled
}

// Among returns a copy that keeps only the links for which keep is true.
func (m *Matrix) Among(keep func(from, to int) bool) *Matrix {
	kept := m.Clone()
	for from := range m.Len() {
		for to := range m.Len() {
			if !keep(from, to) {
				kept.Set(from, to, 0)
			}
		}
	}
	return kept
}

// Reach reports for each device whether data can get to it from the given one,
// directly or through relays. A device reaches itself.
func (m *Matrix) Reach(from int) []bool {
	reached := make([]bool, m.Len())
	reached[from] = true
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for to := range m.Len() {
			if !reached[to] && m.Rate(queue[0], to) > 0 {
				reached[to] = true
				queue = append(queue, to)
			}
		}
	}
	return reached
}
