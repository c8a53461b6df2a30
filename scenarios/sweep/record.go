package sweep

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"homenet/internal/input"
	"homenet/results"
)

// Kind marks the summary file of a sweep.
const Kind results.Kind = "sweep"

// Record is a sweep, or one shard of it, with the points that are finished.
type Record struct {
	Format  int          `json:"format"`
	Kind    results.Kind `json:"kind"`
	Command string       `json:"command"` // repeats the whole sweep
	Shard   Shard        `json:"shard"`
	Plan
	Points []Point `json:"points"` // in order of index
}

// Summary is a record as its summary file keeps it, with the statistics that follow from it.
type Summary struct {
	Format   int  `json:"format"`
	Complete bool `json:"complete"` // every point of the shard is finished
	*Record
	Results []Result `json:"combinations"` // those with a finished point
}

// Summary works out the record's statistics.
func (r *Record) Summary() *Summary {
	return &Summary{Format: results.Format, Complete: r.Complete(), Record: r, Results: r.analyse()}
}

// Share returns how many points the record has when it is complete.
func (r *Record) Share() int { return r.Shard.share(r.Size()) }

// Complete reports whether every point of the shard is finished.
func (r *Record) Complete() bool { return len(r.Points) == r.Share() }

func (r *Record) missing() (indices []int) {
	rest := r.Points
	for index := r.Shard.Index; index < r.Size(); index += r.Shard.Count {
		if len(rest) > 0 && rest[0].Index == index {
			rest = rest[1:]
		} else {
			indices = append(indices, index)
		}
	}
	return indices
}

// add takes in points, of which some may be there already.
func (r *Record) add(points []Point) {
	r.Points = append(r.Points, points...)
	slices.SortStableFunc(r.Points, func(a, b Point) int { return a.Index - b.Index })
	r.Points = slices.CompactFunc(r.Points, func(a, b Point) bool { return a.Index == b.Index })
}

// Load reads the sweep in a folder, with any points that only its journal has.
func Load(folder string) (*Record, error) {
	r := &Record{}
	if err := results.ReadSummary(folder, Kind, r); err != nil {
		return nil, err
	}
	if err := r.check(); err != nil {
		return nil, input.Errorf(filepath.Join(folder, results.SummaryFile), 0, "is damaged: %w", err)
	}
	for _, point := range r.Points {
		point.fillIn()
	}
	if r.Complete() {
		return r, nil
	}
	return r, r.recover(folder)
}

// check reports why a record that was read from a file cannot be used.
func (r *Record) check() error {
	switch {
	case r.ID == "" || len(r.Policies) == 0:
		return errors.New(`it has no "id" or no "policies"`)
	case r.Size() < 1 || r.Size() > MaxPoints:
		return fmt.Errorf(`its "vary" and "seeds" do not make 1 to %d points`, MaxPoints)
	case slices.ContainsFunc(r.Scripts, func(s Script) bool { return !s.valid() }):
		return errors.New(`one of its "scripts" is not named as a policy is`)
	case !r.Shard.valid():
		return fmt.Errorf("there is no shard %v", r.Shard)
	}
	for i, point := range r.Points {
		if !r.fits(point) || i > 0 && point.Index <= r.Points[i-1].Index {
			return fmt.Errorf("point %d is out of order, or not of this sweep", point.Index)
		}
	}
	return nil
}

// fits reports whether a point is one of the shard's, and whole.
func (r *Record) fits(p Point) bool {
	return p.Index >= 0 && p.Index < r.Size() && r.Shard.has(p.Index) &&
		p.Seed == r.seedOf(p.Index) && slices.Equal(p.Values, r.values(r.combinationOf(p.Index))) &&
		slices.EqualFunc(p.Policies, r.Policies, func(m Measures, name string) bool { return m.Name == name }) &&
		slices.EqualFunc(p.Comparisons, r.pairs(), func(c results.Comparison, pair [2]string) bool { return pair == [2]string{c.A, c.B} })
}
