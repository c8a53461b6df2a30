package marginal

// full is the number of steps in which shares of a bottleneck's capacity are kept.
const full = 32

// negligible is a chance too small to be worth the arithmetic.
const negligible = 1e-12

// curve is a function of a share of a bottleneck, from none of it to all.
type curve [full + 1]float64

// at interpolates between steps. Past the last it stays level.
func (c *curve) at(share float64) float64 {
	at := share * full
	if at >= full {
		return c[full]
	}
	step := int(at)
	return c[step] + (c[step+1]-c[step])*(at-float64(step))
}

// blend moves a curve some share of the way to another.
func (c *curve) blend(other *curve, share float64) {
	for step := range c {
		c[step] += share * (other[step] - c[step])
	}
}

// load is the distribution of the share of a bottleneck that some streams ask
// for. The last step holds every overload, whose size is known from the mean.
type load struct {
	chance curve
	mean   float64
}

// noLoad returns the load of no streams.
func noLoad() load { return load{chance: curve{1}} }

// add moves some chance from a share of 0 to another share. It splits it
// between the two nearest steps, which keeps the mean.
func (l *load) add(share, chance float64) {
	l.chance[0] -= chance
	l.mean += share * chance
	at := share * full
	if at >= full {
		l.chance[full] += chance
		return
	}
	step := int(at)
	l.chance[step] += chance * (float64(step+1) - at)
	l.chance[step+1] += chance * (at - float64(step))
}

// overload returns the mean of the share that is asked beyond the capacity.
func (l *load) overload() float64 {
	over := l.mean
	for step, chance := range l.chance {
		over -= chance * float64(step) / full
	}
	return max(over, 0)
}

// sometimes returns the load of streams that are there only with some chance.
func (l load) sometimes(chance float64) load {
	none := noLoad()
	l.chance.blend(&none.chance, 1-chance)
	l.mean *= chance
	return l
}

// plus returns the sum of two independent loads.
func (l load) plus(other load) load {
	sum := load{mean: l.mean + other.mean}
	for i, p := range l.chance {
		if p < negligible {
			continue
		}
		for j, q := range other.chance {
			sum.chance[min(i+j, full)] += p * q
		}
	}
	return sum
}

// times returns the sum of n independent loads.
func (l load) times(n int) load {
	sum := noLoad()
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			sum = sum.plus(l)
		}
		if n > 1 {
			l = l.plus(l)
		}
	}
	return sum
}
