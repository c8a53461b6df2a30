package sweep

import (
	"fmt"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
)

// Shard is one of several parts of a sweep: every Count-th point, from Index.
// Taking turns gives each shard a like share of the slow combinations.
type Shard struct {
	Index int `json:"index"` // from 0
	Count int `json:"count"`
}

// Whole returns the shard that has every point.
func Whole() Shard { return Shard{0, 1} }

// ParseShard reads I/N.
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(first))
	count, countErr := strconv.Atoi(strings.TrimSpace(second))
	shard := Shard{index, count}
	if indexErr != nil || countErr != nil || !shard.valid() {
		return shard, input.Errorf("--shard", 0, "%s is not I/N with I from 0 to N-1 and N at most %d; four shards are 0/4 to 3/4",
			table.Quote(text), MaxPoints)
	}
	return shard, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) valid() bool { return s.Index >= 0 && s.Index < s.Count && s.Count <= MaxPoints }

func (s Shard) has(point int) bool { return point%s.Count == s.Index }

// share returns how many of a sweep's points are the shard's.
func (s Shard) share(points int) int { return (points + s.Count - 1 - s.Index) / s.Count }

// part names the shard in a sentence.
func (s Shard) part() string {
	if s == Whole() {
		return "the whole"
	}
	return "shard " + s.String()
}
