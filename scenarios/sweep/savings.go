package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/policies"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

// saved returns the share of a figure that is saved when it goes from before to after.
func saved(before, after Estimate) results.Number {
	if before.Mean == after.Mean {
		return 0
	}
	return 1 - after.Mean/before.Mean
}

// savingText words some shares that were saved of something, as in "saves 5% to 20% of the wait".
func savingText(shares []results.Number, what string) string {
	shares = slices.DeleteFunc(slices.Clone(shares), func(share results.Number) bool { return !share.Defined() })
	if len(shares) == 0 {
		return "has no figure for " + what
	}
	switch least, most := slices.Min(shares), slices.Max(shares); {
	case least == 0 && most == 0:
		return "saves none of " + what
	case least >= 0:
		return fmt.Sprintf("saves %s of %s", format.Range(shares, format.WholePercent), what)
	case most <= 0:
		return fmt.Sprintf("adds %s to %s", format.Range([]results.Number{-most, -least}, format.WholePercent), what)
	default:
		return fmt.Sprintf("saves up to %s of %s (but elsewhere adds up to %s)", format.WholePercent(most), what, format.WholePercent(-least))
	}
}

// both joins two such clauses, and gives their verb once if it is the same.
func both(first, second string) string {
	verb, _, _ := strings.Cut(first, " ")
	return first + " and " + strings.TrimPrefix(second, verb+" ")
}

const (
	theWaiting = "the waiting"
	theBytes   = "the bytes over the line"
)

// savings say what each contender saves against the policy that caches nothing, if that ran.
func (s *Summary) savings() (sentences []string) {
	baseline := slices.Index(s.Policies, policies.None().Name)
	if baseline < 0 || len(s.Results) == 0 {
		return nil
	}
	for i, name := range s.Policies {
		if i == baseline || isYardstick(name) {
			continue
		}
		var waits, bytes []results.Number
		for _, result := range s.Results {
			without, with := result.Policies[baseline], result.Policies[i]
			waits, bytes = append(waits, saved(without.Wait, with.Wait)), append(bytes, saved(without.OriginBytes, with.OriginBytes))
		}
		sentences = append(sentences, fmt.Sprintf("Against %s, %s %s.", s.Policies[baseline], name,
			both(savingText(waits, theWaiting), savingText(bytes, theBytes))))
	}
	return sentences
}

// storageAxis is an axis that varies the storage of one device.
type storageAxis struct {
	axis   int
	device string
	steps  []int // the places of its values, the smallest first
}

func (g Grid) storageAxes() (axes []storageAxis) {
	for a, axis := range g.Axes {
		device, field, ok := scenarios.DeviceKey(axis.Flag)
		if !ok || field != "storage" || len(axis.Values) < 2 {
			continue
		}
		size := func(step int) units.Bytes {
			bytes, _ := units.ParseBytes(axis.Values[step]) // the plan has checked it
			return bytes
		}
		steps := make([]int, len(axis.Values))
		for i := range steps {
			steps[i] = i
		}
		slices.SortStableFunc(steps, func(x, y int) int { return cmp.Compare(size(x), size(y)) })
		axes = append(axes, storageAxis{a, device, steps})
	}
	return axes
}

// purchase is some storage in one device, and what it saves against the least storage everywhere.
type purchase struct {
	device, size string
	wait, bytes  results.Number
	chance       bool // the saving in the wait is within the wait's own interval
}

func (p purchase) text() string {
	wait := savingText([]results.Number{p.wait}, theWaiting)
	if p.chance && p.wait != 0 {
		wait += " (within its interval)"
	}
	return p.size + " " + both(wait, savingText([]results.Number{p.bytes}, theBytes))
}

// storageAdvice answers "how much storage, in which box?" for the policy that does best in a
// whole sweep. It grows one device at a time from the least storage, and then all together.
func (s *Summary) storageAdvice() []string {
	axes := s.storageAxes()
	policy, found := s.bestCachingPolicy()
	if len(axes) == 0 || !found || len(s.Results) < s.Combinations() {
		return nil
	}
	least, most := 0, 0
	for _, a := range axes {
		least += a.steps[0] * s.stride(a.axis)
		most += a.steps[len(a.steps)-1] * s.stride(a.axis)
	}
	before := s.Results[least].Policies[policy]
	buy := func(combination int, device, size string) purchase {
		after := s.Results[combination].Policies[policy]
		unclear := !(math.Abs(float64(before.Wait.Mean-after.Wait.Mean)) > float64(max(before.Wait.CI95, after.Wait.CI95)))
		return purchase{device, size, saved(before.Wait, after.Wait), saved(before.OriginBytes, after.OriginBytes), unclear}
	}
	var all []purchase
	details := []string{fmt.Sprintf("That is against %s, where the mean wait is %s and %s crosses the line.",
		s.label(least), format.Seconds(before.Wait.Mean), format.Size(before.OriginBytes.Mean))}
	for _, a := range axes {
		var texts []string
		for _, step := range a.steps[1:] {
			p := buy(least+(step-a.steps[0])*s.stride(a.axis), a.device, s.Axes[a.axis].Values[step])
			all, texts = append(all, p), append(texts, p.text())
		}
		details = append(details, fmt.Sprintf("In %s alone, %s.", a.device, strings.Join(texts, "; ")))
	}
	if len(axes) > 1 {
		details = append(details, buy(most, "", "The most storage in each at once").text()+".")
	}
	forWaiting := bestPurchase(all, theWaiting, purchase.clearWait)
	forBytes := bestPurchase(all, theBytes, func(p purchase) results.Number { return p.bytes })
	return append([]string{fmt.Sprintf("Under %s, %s; %s.", s.Policies[policy], forWaiting, forBytes)}, details...)
}

func (p purchase) clearWait() results.Number {
	if p.chance {
		return 0
	}
	return p.wait
}

// bestPurchase names the device in which storage saves most of something, and the least size there that saves nearly as much.
func bestPurchase(all []purchase, what string, saving func(purchase) results.Number) string {
	const nearly = 0.9
	best := slices.MaxFunc(all, func(a, b purchase) int { return cmp.Compare(saving(a), saving(b)) })
	if !(saving(best) > 0) {
		return "no one device's storage clearly cuts " + what
	}
	enough := all[slices.IndexFunc(all, func(p purchase) bool { return p.device == best.device && saving(p) >= nearly*saving(best) })]
	return fmt.Sprintf("storage cuts %s most in %s, by %s with %s", what, enough.device, format.WholePercent(saving(enough)), enough.size)
}

// bestCachingPolicy returns the contender that caches, and that does best over all the combinations.
func (s *Summary) bestCachingPolicy() (best int, found bool) {
	var least []results.Number
	for i, name := range s.Policies {
		if isYardstick(name) || name == policies.None().Name {
			continue
		}
		var totals []results.Number
		for _, m := range s.rankingMeasures() {
			var total results.Number
			for _, result := range s.Results {
				total += m.of(result.Policies[i]).Mean
			}
			totals = append(totals, total)
		}
		if totals[len(totals)-1].Defined() && (!found || slices.Compare(totals, least) < 0) {
			best, least, found = i, totals, true
		}
	}
	return best, found
}
