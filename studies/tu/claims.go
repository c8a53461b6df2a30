package tu

import (
	"fmt"
	"slices"

	"homenet/results"
	"homenet/studies/internal/sample"
)

// near is the difference in score that counts as small: a twentieth of the
// range from 4 to 8, which is about that from an empty cache to a full one.
const near = 0.2

func (s *Study) claims(found runs) []results.Claim {
	claims := []results.Claim{
		s.waitingClaim(found), s.prefixClaim(found), s.skewClaim(found), s.linkClaim(found),
		s.papaClaim(found), s.comparisonClaim(found), s.flatDemandClaim(found), s.incrementalClaim(found),
	}
	for i := range claims {
		claims[i].ID = fmt.Sprint("tu-", i+1)
	}
	return claims
}

func (s *Study) answer(found runs) string {
	at := s.long()
	mean := func(method string) float64 { return found.Mean(at.of(method), tightCache).Mean }
	return fmt.Sprintf("With a %d%% cache and a prefix of %d GOPs, deca scores %.2f out of 8, "+
		"against %.2f for wgop, %.2f for papa-imp and %.2f for egop.",
		tightCache, at.prefix, mean(deca), mean(wgop), mean(papaImp), mean(egop))
}

// over returns a quantity at each of some cache percentages.
func over(found runs, xs []float64, quantity func(r run, x float64) float64) sample.Sweep {
	var sweep sample.Sweep
	for _, x := range xs {
		sweep.Add(found.Of(func(r run) float64 { return quantity(r, x) }), "%v%% cache", x)
	}
	return sweep
}

func values(r run, x float64, curves []curve) []float64 {
	found := make([]float64, len(curves))
	for i, c := range curves {
		found[i] = r.At(c, x)
	}
	return found
}

// lead is how far c is above the best of its rivals.
func lead(c curve, rivals ...curve) func(run, float64) float64 {
	return func(r run, x float64) float64 { return r.At(c, x) - slices.Max(values(r, x, rivals)) }
}

// lag is how far c is below the worst of its rivals.
func lag(c curve, rivals ...curve) func(run, float64) float64 {
	return func(r run, x float64) float64 { return slices.Min(values(r, x, rivals)) - r.At(c, x) }
}

// spread is the distance from the worst curve to the best.
func spread(curves ...curve) func(run, float64) float64 {
	return func(r run, x float64) float64 {
		return slices.Max(values(r, x, curves)) - slices.Min(values(r, x, curves))
	}
}

func (s *Study) waitingClaim(found runs) results.Claim {
	var left, falls sample.Sweep
	steps := cachesFrom(10, 100)
	for _, prefix := range s.prefixes {
		c := s.base(prefix).of(deca)
		left.Add(found.Of(func(r run) float64 { return 100 * r.At(c.in(wait), 60) / r.At(c.in(wait), 0) }), "Lp=%d", prefix)
		for i, x := range steps[1:] {
			falls.Add(found.Of(func(r run) float64 { return r.At(c.in(early), steps[i]) - r.At(c.in(early), x) }), "Lp=%d, up to %v%%",
				prefix, x)
		}
	}
	shrinks := falls.Test(sample.Above, 0)
	return results.Claim{
		Claim: "deca's waiting vanishes near 60% cache, and its early start shrinks as the cache grows",
		Paper: "Figure 11a–b",
		Measured: fmt.Sprintf("At 60%% cache the wait, in %% of an empty cache's, is %s. Early start falls at %v steps, by %s seconds.",
			left.Range(2), shrinks, falls.Range(3)),
		Verdict: results.Judge(left.Test(sample.Below, 1).All(), shrinks.All()),
		Rule: "Two checks, each for every prefix: the wait at 60% cache is under 1% of an empty cache's; " +
			"early start falls at every step from 10% to 100%.",
	}
}

func (s *Study) prefixClaim(found runs) results.Claim {
	short, middle, long := s.short().of(deca), s.middle().of(deca), s.long().of(deca)
	ahead := over(found, cachesFrom(0, 90), lead(short, middle, long))
	apart := over(found, cachesFrom(60, 90), spread(short, middle, long))
	return results.Claim{
		Claim:    "The shortest prefix always scores best, and the curves nearly coincide above 50% cache",
		Paper:    "Figure 11c",
		Measured: fmt.Sprintf("Lp=%d leads by %s. Above 50%% the curves span %s.", short.prefix, ahead.Range(4), apart.Range(4)),
		Verdict:  results.Judge(ahead.Test(sample.Above, 0).All(), apart.Test(sample.Below, near).All()),
		Rule:     fmt.Sprintf("Two checks: it leads at every size below 100%%; from 60%% to 90%% the curves span under %v points.", near),
	}
}

func (s *Study) skewClaim(found runs) results.Claim {
	var byVideo []curve
	var harm sample.Sweep
	for i, alpha := range alphas() {
		byVideo = append(byVideo, s.long().withAlphaV(alpha).of(deca))
		if i > 0 {
			for _, x := range cachesFrom(2, 90) {
				harm.Add(found.Lead(s.long().withAlphaG(alpha).of(deca), s.long().withAlphaG(alphas()[i-1]).of(deca), x),
					"αG from %v, %v%% cache", alpha, x)
			}
		}
	}
	apart, hurts := over(found, cachesFrom(2, 90), spread(byVideo...)), harm.Test(sample.Above, 0)
	checks := []bool{hurts.All(), apart.Test(sample.Below, near).All()}
	moves := fmt.Sprintf("αV from 0.2 to 1 moves the score by %s.", apart.Range(3))
	if len(s.frames) == 1 {
		checks, moves = checks[:1], "With one video αV has no effect, and its check is left out."
	}
	return results.Claim{
		Claim:    "With the longest prefix, αV barely matters and a lower αG hurts",
		Paper:    "Figure 11d–e",
		Measured: fmt.Sprintf("%s Lowering αG by 0.2 hurts at %v settings, by %s.", moves, hurts, harm.Range(4)),
		Verdict:  results.Judge(checks...),
		Rule: fmt.Sprintf("Two checks, each at every size from 2%% to 90%%: αV moves the score by under %v points; "+
			"every step down in αG lowers it.", near),
	}
}

func (s *Study) linkClaim(found runs) results.Claim {
	at := func(r run, prefix int, link float64) float64 {
		return r.At(s.base(prefix).withLink(link).of(deca), tightCache)
	}
	gain := func(r run, prefix int) float64 { return at(r, prefix, slices.Max(links())) - at(r, prefix, 1) }
	var steps, gains sample.Sweep
	for _, prefix := range s.prefixes {
		gains.Add(found.Of(func(r run) float64 { return gain(r, prefix) }), "Lp=%d", prefix)
		for i, link := range links()[1:] {
			steps.Add(found.Of(func(r run) float64 { return at(r, prefix, link) - at(r, prefix, links()[i]) }), "Lp=%d, link %v", prefix,
				link)
		}
	}
	most := found.Of(func(r run) float64 {
		return gain(r, s.prefixes[2]) - max(gain(r, s.prefixes[0]), gain(r, s.prefixes[1]))
	})
	helps := steps.Test(sample.Above, 0)
	return results.Claim{
		Claim:    "At 10% cache a faster link helps, and helps the longest prefix most",
		Paper:    "Figure 12",
		Measured: fmt.Sprintf("The score rises at %v steps. A link five times as fast gains %s.", helps, gains.Range(3)),
		Verdict:  results.Judge(helps.All(), sample.Above(most, 0)),
		Rule: "Two checks: every step in link rate raises every prefix's score; " +
			"the longest prefix gains most from 1 to 5 times the bit rate.",
	}
}

func (s *Study) papaClaim(found runs) results.Claim {
	var large, all sample.Sweep
	for _, prefix := range s.prefixes {
		for _, x := range caches() {
			gain := found.Lead(s.base(prefix).of(papaImp).shaped(1), s.base(prefix).of(papa).shaped(1), x)
			all.Add(gain, "Lp=%d, %v%% cache", prefix, x)
			if x > 50 {
				large = append(large, all[len(all)-1])
			}
		}
	}
	c := s.middle().of(papaImp)
	var longer []curve
	for _, suffix := range drawnSuffixes()[1:] {
		longer = append(longer, c.shaped(suffix))
	}
	shortLead := func(low, high float64) sample.Sweep {
		return over(found, cachesFrom(low, high), lead(c.shaped(1), longer...))
	}
	low, between, high := shortLead(5, 5), shortLead(10, 40), shortLead(60, 90)
	trails := all.Test(sample.Below, 0)
	return results.Claim{
		Claim: "papa-imp beats papa above 50% cache and never trails it. " +
			"With the middle prefix, short segments win in small and large caches, and longer ones between",
		Paper: "Figure 14",
		Measured: fmt.Sprintf("Above 50%% papa-imp gains %s; it trails at %v settings. "+
			"The shortest segments lead longer ones by %s at 5%% cache, by %s between, and by %s in large caches.",
			large.Range(3), trails, low[0].Value.Text(3), between.Range(3), high.Range(4)),
		Verdict: results.Judge(large.Test(sample.Above, 0).All(), trails.Passed() == 0,
			low.Test(sample.Above, 0).All(), between.Test(sample.Below, 0).Passed() > 0, high.Test(sample.Above, 0).All()),
		Rule: "Five checks. With suffix equal to prefix, papa-imp leads at every size above 50%, and trails at none. " +
			"Against suffixes of 2 to 4 prefixes, a suffix of one leads at 5%, trails " +
			"somewhere from 10% to 40%, and leads from 60% to 90%.",
	}
}

func (s *Study) comparisonClaim(found runs) results.Claim {
	short, long, partial := s.short(), s.long(), cachesFrom(2, 90)
	apart := over(found, caches(), spread(short.of(deca), short.of(papaImp), short.of(wgop), short.of(egop)))
	ahead := over(found, partial, lead(long.of(deca), long.of(papaImp), long.of(wgop), long.of(egop)))
	behind := over(found, partial, lag(long.of(egop), long.of(deca), long.of(papaImp), long.of(wgop)))
	small := over(found, cachesFrom(2, 10), lead(long.of(wgop), long.of(papaImp)))
	large := over(found, cachesFrom(50, 90), lead(long.of(wgop), long.of(papaImp)))
	empty := over(found, []float64{0}, lag(long.of(papaImp), long.of(deca), long.of(wgop), long.of(egop)))
	return results.Claim{
		Claim: "With the shortest prefix all four schemes are close. With the longest, deca leads, egop trails, " +
			"wgop beats papa-imp only in small caches, and papa-imp is worst with no cache",
		Paper: "Figure 15",
		Measured: fmt.Sprintf("At Lp=%d the schemes span up to %s. At Lp=%d deca leads by %s; egop trails by %s; "+
			"wgop leads papa-imp by %s in small caches and by %s in large ones; with no cache papa-imp trails by %s.",
			short.prefix, apart.Most().Text(3), long.prefix, ahead.Range(3), behind.Range(3), small.Range(3), large.Range(3),
			empty[0].Value.Text(3)),
		Verdict: results.Judge(apart.Test(sample.Below, near).All(), ahead.Test(sample.Above, 0).All(), behind.Test(sample.Above, 0).All(),
			small.Test(sample.Above, 0).Passed() > 0 && large.Test(sample.Below, 0).All(), empty.Test(sample.Above, 0).All()),
		Rule: fmt.Sprintf("Five checks. The shortest prefix: the schemes span under %v points at every size. The longest: "+
			"deca is first from 2%% to 90%%; egop is last there; wgop beats papa-imp somewhere up to "+
			"10%% and loses from 50%% to 90%%; papa-imp is last at 0%%.", near),
	}
}

func (s *Study) flatDemandClaim(found runs) results.Claim {
	margin := func(alpha float64) func(run, float64) float64 {
		at := s.long().withAlphaG(alpha)
		return lead(at.of(deca), at.of(papaImp), at.of(wgop), at.of(egop))
	}
	var ahead sample.Sweep
	for _, alpha := range alphas() {
		for _, x := range smallCaches() {
			ahead.Add(found.Of(func(r run) float64 { return margin(alpha)(r, x) }), "αG=%v, %v%% cache", alpha, x)
		}
	}
	wider := over(found, smallCaches(), func(r run, x float64) float64 { return margin(0.2)(r, x) - margin(0.8)(r, x) })
	return results.Claim{
		Claim: "With the longest prefix and 10% to 30% cache, deca leads at every αG, and by more at low αG",
		Paper: "Figure 16",
		Measured: fmt.Sprintf("deca leads the best other scheme by %s. From αG=0.8 to 0.2 its lead changes by %s.", ahead.Range(3),
			wider.Range(3)),
		Verdict: results.Judge(ahead.Test(sample.Above, 0).All(), wider.Test(sample.Above, 0).All()),
		Rule: "Two checks, each at all three sizes: deca leads the best other scheme at every αG; " +
			"that lead is wider at αG=0.2 than at the paper's usual 0.8.",
	}
}

func (s *Study) incrementalClaim(found runs) results.Claim {
	var gap, stale sample.Sweep
	for _, shift := range shifts()[1:] {
		at := s.long().withShift(shift)
		for _, x := range smallCaches() {
			gap.Add(found.Lead(at.of(decaInc), at.of(deca), x), "moved %v%%, %v%% cache", shift, x)
			stale.Add(found.Lead(at.of(deca), at.of(decaOld), x), "moved %v%%, %v%% cache", shift, x)
		}
	}
	return results.Claim{
		Claim: "deca-inc scores about the same as deca",
		Paper: "Section III-E, with no figure",
		Measured: fmt.Sprintf("After the peaks move, deca-inc differs from deca by %s. Keeping the old layout loses up to %s.",
			gap.Range(4), stale.Most().Text(3)),
		Verdict: results.Judge(gap.Test(sample.Within, near)...),
		Rule: fmt.Sprintf("One check for each move of 1%% to 25%% of a video's length and each size from 10%% to 30%%: "+
			"with the longest prefix, the scores differ by under %v points.", near),
	}
}
