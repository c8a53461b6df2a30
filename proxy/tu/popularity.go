package tu

import "math"

// KTransform is the law of popularity within a video: a Zipf law flattened at
// its head by Kx and steepened at its tail by Ky. The paper names it without
// defining it. We give rank x of n the weight Ky·((n+Kx−1)/(x+Kx−1))^Alpha − Ky + 1.
type KTransform struct{ Alpha, Kx, Ky float64 }

// Popularity returns the weights of n GOPs, which sum to total. The GOP at peak
// ranks first, and the rest alternate outwards from it.
func (k KTransform) Popularity(n, peak int, total float64) []float64 {
	weights, sum := make([]float64, n), 0.0
	for step, rank := 0, 1; rank <= n; step++ {
		g := peak + (step+1)/2
		if step%2 == 1 {
			g = peak - (step+1)/2
		}
		if g >= 0 && g < n {
			weights[g] = k.Ky*math.Pow((float64(n)+k.Kx-1)/(float64(rank)+k.Kx-1), k.Alpha) - k.Ky + 1
			sum += weights[g]
			rank++
		}
	}
	for g := range weights {
		weights[g] *= total / sum
	}
	return weights
}
