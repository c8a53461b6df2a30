package sweep

import (
	"cmp"
	"fmt"
	"strings"

	"homenet/internal/input"
)

// Merge joins the shards of a sweep, one in each folder, into the record that
// the whole sweep would have left. Its error names every shard that is missing,
// repeated, unfinished or foreign.
func Merge(folders ...string) (*Record, error) {
	var problems []string
	problem := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	var shards []savedShard
	for _, folder := range folders {
		if record, err := Load(folder); err != nil {
			problem("%v", err)
		} else {
			shards = append(shards, savedShard{folder, record})
		}
	}
	if len(shards) == 0 {
		return nil, input.Errorf("", 0, "%s", cmp.Or(strings.Join(problems, "\n"), "there are no shards to merge"))
	}

	model := commonest(shards)
	found := make([]string, model.Shard.Count)
	var points []Point
	for _, s := range shards {
		switch why := s.differsFrom(&model.Plan); {
		case why != "":
			problem("%s is foreign, of a different sweep than %s: %s", s.folder, model.folder, why)
		case s.Shard.Count != model.Shard.Count:
			problem("%s is foreign: it holds %s of the sweep, but %s holds %s", s.folder, s.Shard.part(), model.folder, model.Shard.part())
		case found[s.Shard.Index] != "":
			problem("shard %v is repeated, in %s and %s", s.Shard, found[s.Shard.Index], s.folder)
		default:
			found[s.Shard.Index] = s.folder
			points = append(points, s.Points...)
			if !s.Complete() {
				problem("shard %v in %s is unfinished, with %d of %d points; run its command again to resume it", s.Shard, s.folder,
					len(s.Points), s.Share())
			}
		}
	}
	for _, run := range missingRuns(found) {
		if first, last := (Shard{run[0], len(found)}), (Shard{run[1], len(found)}); first == last {
			problem("shard %v is missing", first)
		} else {
			problem("shards %v to %v are missing", first, last)
		}
	}
	if len(problems) > 0 {
		return nil, input.Errorf("", 0, "the shards cannot be merged:\n  %s", strings.Join(problems, "\n  "))
	}
	whole := *model.Record
	whole.Shard, whole.Points = Whole(), nil
	whole.add(points)
	return &whole, nil
}

type savedShard struct {
	folder string
	*Record
}

// commonest returns a shard of the sweep that most folders hold, so that the
// odd one out is blamed wherever it stands.
func commonest(shards []savedShard) savedShard {
	type split struct {
		id, version string
		count       int
	}
	of := func(s savedShard) split { return split{s.ID, s.Version, s.Shard.Count} }
	votes := map[split]int{}
	for _, s := range shards {
		votes[of(s)]++
	}
	best := shards[0]
	for _, s := range shards {
		if votes[of(s)] > votes[of(best)] {
			best = s
		}
	}
	return best
}

// missingRuns returns the first and last index of each gap. A short gap is split, to name each shard in it.
func missingRuns(found []string) (runs [][2]int) {
	const shortGap = 4
	for first := 0; first < len(found); first++ {
		end := first
		for end < len(found) && found[end] == "" {
			end++
		}
		if end-first > shortGap {
			runs, first = append(runs, [2]int{first, end - 1}), end
		} else if end > first {
			runs = append(runs, [2]int{first, first})
		}
	}
	return runs
}
