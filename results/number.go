// Package results holds what runs and studies find: records, their statistics,
// and the JSON and CSV files that keep them. It knows no engine.
package results

import (
	"encoding/json"
	"math"
)

// Format is the version of the saved results' layout.
const Format = 1

// Number is a figure that may be undefined: NaN in memory, null in JSON.
type Number float64

// Undefined returns the Number that has no value.
func Undefined() Number { return Number(math.NaN()) }

// Defined reports whether n is a finite value.
func (n Number) Defined() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes null for an undefined number.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as an undefined number.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Undefined()
	return json.Unmarshal(data, (*float64)(n))
}
