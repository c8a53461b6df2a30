package media

import (
	"cmp"

	"homenet/internal/input"
	"homenet/internal/table"
)

// leastWatched stands for a viewer who left at once, since a share of 0 means the whole clip.
const leastWatched = 1e-9

// readWatched returns a share, or a bare number negated, whose scale settleWatched decides.
func (f *requestFile) readWatched() (float64, error) {
	x, err := f.rows.Amount(f.watched)
	cell := f.rows.Cell(f.watched)
	bare := !f.watched.HasUnit() && table.Counts().Holds(cell)
	if x > 100 || (x > 1 && !bare) {
		return 0, f.rows.Errorf("%s is more than the whole clip; if the column is not a share or a percentage, give --columns watched=none",
			table.Quote(cell))
	}
	if x = cmp.Or(x, leastWatched); bare {
		x = -x
	}
	return x, err
}

func (f *requestFile) settleWatched() error {
	shares, percentages, most := 0, 0, 0.0
	for _, r := range f.requests {
		if most = max(most, -r.Watch); r.Watch < -1 {
			percentages++
		} else if r.Watch < -leastWatched {
			shares++
		}
	}
	scale := -1.0
	if percentages > 0 {
		if shares > percentages || most < 2 {
			return input.Errorf(f.path, 0,
				"the watched values look like shares of 1, but go up to %g; correct them, or give --columns watched=HEADING:percent", most)
		}
		scale = -100
		f.rows.Notef("the watched values go up to %g and are read as percentages; --columns watched=none ignores them", most)
	}
	for i := range f.requests {
		if r := &f.requests[i]; r.Watch < 0 {
			r.Watch /= scale
		}
	}
	return nil
}
