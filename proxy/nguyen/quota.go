package nguyen

import (
	"cmp"
	"slices"

	"homenet/units"
)

// QuotaRule divides a node's buffer space among clips.
type QuotaRule string

// The paper's quota rules. The top fifth is rounded up to a whole clip.
const (
	Equal    QuotaRule = "equal"     // evenly among all clips
	Top20    QuotaRule = "top20"     // evenly among the most popular fifth
	Top20Pop QuotaRule = "top20-pop" // among that fifth, by popularity times length
)

// QuotaRules lists the rules.
func QuotaRules() []QuotaRule { return []QuotaRule{Equal, Top20, Top20Pop} }

// Quotas returns each clip's share of space. Popularity may be on any scale;
// of equally popular clips, the earlier ranks higher.
func (r QuotaRule) Quotas(space units.Seconds, popularity []float64, lengths []units.Seconds) []units.Seconds {
	chosen := make([]int, len(popularity))
	for i := range chosen {
		chosen[i] = i
	}
	if r != Equal {
		slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(popularity[b], popularity[a]) })
		chosen = chosen[:(len(chosen)+4)/5]
	}
	quotas := make([]units.Seconds, len(popularity))
	var total units.Seconds
	for _, i := range chosen {
		quotas[i] = 1
		if r == Top20Pop {
			quotas[i] = units.Seconds(popularity[i]) * lengths[i]
		}
		total += quotas[i]
	}
	for _, i := range chosen {
		if quotas[i] > 0 {
			quotas[i] = space * quotas[i] / total
		}
	}
	return quotas
}
