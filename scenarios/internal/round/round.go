// Package round makes a computed setting one that a person would type.
package round

import "math"

// Up returns the least of 1, 1.5, 2, 3, 5, 7, 10, 15 and so on that is not below x.
func Up(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(max(x, 1))))
	for _, step := range []float64{1, 1.5, 2, 3, 5, 7} {
		if step*decade >= x {
			return step * decade
		}
	}
	return 10 * decade
}
