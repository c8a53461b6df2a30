package tu

import (
	"fmt"
	"slices"

	"homenet/results"
	"homenet/studies/internal/sample"
)

const (
	cacheLabel = "Cache (% of all videos)"
	scoreLabel = "Mean score (8 is best)"
)

func figure(id, title, caption, xLabel, yLabel string, series []results.Series) results.Figure {
	return results.Figure{ID: "tu-" + id, Kind: results.Lines, Title: title, Caption: caption, XLabel: xLabel, YLabel: yLabel,
		Series: series}
}

// across returns a line at one cache percentage, along which the curve changes.
func across(found runs, name string, cache float64, xs []float64, at func(x float64) curve) results.Series {
	line := results.Series{Name: name}
	for _, x := range xs {
		line.Points = append(line.Points, sample.Point(x, found.Mean(at(x), cache)))
	}
	return line
}

func each[T any](items []T, line func(T) results.Series) []results.Series {
	series := make([]results.Series, len(items))
	for i, item := range items {
		series[i] = line(item)
	}
	return series
}

func (s *Study) figures(found runs) []results.Figure {
	return slices.Concat(s.decaFigures(found), s.comparisonFigures(found), s.updateFigures(found))
}

func (s *Study) decaFigures(found runs) []results.Figure {
	byPrefix := func(m metric) []results.Series {
		return each(s.prefixes, func(prefix int) results.Series {
			return found.Line(fmt.Sprint("Lp=", prefix), s.base(prefix).of(deca).in(m), caches())
		})
	}
	byAlpha := func(name string, with func(float64) setting) []results.Series {
		return each(alphas(), func(alpha float64) results.Series {
			return found.Line(fmt.Sprint(name, "=", alpha), with(alpha).of(deca), caches())
		})
	}
	prefixes, long := "Lp is the number of GOPs that playback needs before it starts.", fmt.Sprintf("deca with Lp=%d.", s.long().prefix)
	return []results.Figure{
		figure("fig11a", "Figure 11a: deca's wait", prefixes, cacheLabel, "Mean wait (s)", byPrefix(wait)),
		figure("fig11b", "Figure 11b: deca's early start", "An empty cache cannot start early.", cacheLabel, "Mean early start (s)",
			byPrefix(early)),
		figure("fig11c", "Figure 11c: deca's score", prefixes, cacheLabel, scoreLabel, byPrefix(score)),
		figure("fig11d", "Figure 11d: skew among videos", long, cacheLabel, scoreLabel, byAlpha("αV", s.long().withAlphaV)),
		figure("fig11e", "Figure 11e: skew within a video", long, cacheLabel, scoreLabel, byAlpha("αG", s.long().withAlphaG)),
		figure("fig12", "Figure 12: a faster link", "deca with 10% cache.", "Link rate over the video's bit rate", scoreLabel,
			each(s.prefixes, func(prefix int) results.Series {
				return across(found, fmt.Sprint("Lp=", prefix), tightCache, links(),
					func(x float64) curve { return s.base(prefix).withLink(x).of(deca) })
			})),
	}
}

func (s *Study) comparisonFigures(found runs) []results.Figure {
	var papas []results.Series
	for _, prefix := range s.prefixes {
		for _, method := range []string{papaImp, papa} {
			papas = append(papas, found.Line(fmt.Sprintf("%s, Lp=%d", method, prefix), s.base(prefix).of(method).shaped(1), caches()))
		}
	}
	middle := s.middle()
	figures := []results.Figure{
		figure("fig14a", "Figure 14a: papa and papa-imp", "Each suffix is as long as its prefix.", cacheLabel, scoreLabel, papas),
		figure("fig14b", "Figure 14b: the suffix's length", fmt.Sprintf("papa-imp with Lp=%d.", middle.prefix), cacheLabel, scoreLabel,
			each(drawnSuffixes(), func(suffix int) results.Series {
				return found.Line(fmt.Sprintf("suffix of %d GOPs", suffix*middle.prefix), middle.of(papaImp).shaped(suffix), caches())
			})),
	}
	schemes := []string{deca, papaImp, wgop, egop}
	caption := "papa-imp has its best suffix, of 1 to 19 prefixes, at each point."
	for _, at := range []setting{s.short(), s.long()} {
		figures = append(figures, figure(fmt.Sprint("fig15-", at.prefix), fmt.Sprintf("Figure 15: the four schemes at Lp=%d", at.prefix),
			caption, cacheLabel, scoreLabel,
			each(schemes, func(method string) results.Series { return found.Line(method, at.of(method), caches()) })))
	}
	for _, cache := range smallCaches() {
		figures = append(figures, figure(fmt.Sprint("fig16-", cache), fmt.Sprintf("Figure 16: %v%% cache, Lp=%d", cache, s.long().prefix),
			caption, "αG", scoreLabel, each(schemes, func(method string) results.Series {
				return across(found, method, cache, alphas(), func(x float64) curve { return s.long().withAlphaG(x).of(method) })
			})))
	}
	return figures
}

func (s *Study) updateFigures(found runs) []results.Figure {
	lines := func(m metric, methods ...string) []results.Series {
		return each(methods, func(method string) results.Series {
			return across(found, method, tightCache, shifts(), func(x float64) curve { return s.long().withShift(x).of(method).in(m) })
		})
	}
	caption := fmt.Sprintf("10%% cache and Lp=%d. deca starts afresh; deca-inc adapts the old layout.", s.long().prefix)
	const xLabel = "Move of each video's peak (% of its length)"
	return []results.Figure{
		figure("update-score", "Updating a layout: the score", caption, xLabel, scoreLabel, lines(score, deca, decaInc, decaOld)),
		figure("update-fetched", "Updating a layout: what it fetches", caption, xLabel, "Fetched (% of the cache)",
			lines(refetched, deca, decaInc)),
	}
}

func (s *Study) twoLevelFigure(found runs) []results.Figure {
	line := func(name string, release bool) results.Series {
		at := s.long()
		at.release = release
		return across(found, name, tightCache, lruShares(),
			func(x float64) curve { return curve{setting: at, method: deca2L, lruShare: x} })
	}
	series := []results.Series{line("popularity unchanged", false)}
	if len(s.frames) != 1 {
		series = append(series, line("a new video is the most popular", true))
	}
	caption := fmt.Sprintf("10%% cache and Lp=%d. Each viewer watches %v. "+
		"The new video is the last in the table, unwatched when the layout was made.", s.long().prefix, viewing)
	return []results.Figure{figure("two-level", "deca-2l: giving part of the cache to LRU", caption, "LRU level (% of the cache)",
		scoreLabel, series)}
}
