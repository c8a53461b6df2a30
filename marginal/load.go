package marginal

// Loads are shares of a bottleneck's capacity, kept in steps up to a ceiling.
const (
	stepsToFull = 24
	steps       = 4 * stepsToFull
)

// negligible is a chance too small to be worth the arithmetic.
const negligible = 1e-12

// load is the distribution of what some streams ask of a bottleneck, or any
// other function of the share asked.
type load [steps + 1]float64

// add splits a weight between the two nearest steps, which keeps the mean.
func (l *load) add(share, weight float64) {
	at := share * stepsToFull
	if at >= steps {
		l[steps] += weight
		return
	}
	step := int(at)
	l[step] += weight * (float64(step+1) - at)
	l[step+1] += weight * (at - float64(step))
}

// plus returns the distribution of the sum of two independent loads.
func (l *load) plus(other *load) (sum load) {
	chances := other[:]
	for len(chances) > 0 && chances[len(chances)-1] < negligible {
		chances = chances[:len(chances)-1]
	}
	for i, p := range l {
		if p < negligible {
			continue
		}
		for j, q := range chances {
			sum[min(i+j, steps)] += p * q
		}
	}
	return sum
}

// times returns the distribution of the sum of n independent loads.
func (l *load) times(n int) load {
	sum, power := load{1}, *l
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			sum = sum.plus(&power)
		}
		if n > 1 {
			power = power.plus(&power)
		}
	}
	return sum
}

// at interpolates between steps.
func (l *load) at(share float64) float64 {
	at := share * stepsToFull
	if at >= steps {
		return l[steps]
	}
	step := int(at)
	return l[step] + (l[step+1]-l[step])*(at-float64(step))
}
