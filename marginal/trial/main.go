// Command trial measures the marginal policy against the best of its rivals. It
// prints one CSV row a household, and sums up each family on standard error.
// With -charts it draws the manual's two charts instead.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/chart"
	"homenet/internal/trial"
	"homenet/policies"
	"homenet/results"
	"homenet/scenarios"
)

func main() {
	only := flag.String("family", "", "measure only the families whose names contain this, such as slow or /radio")
	charts := flag.String("charts", "", "draw policies.svg and availability.svg in this folder, and measure nothing else")
	flag.Parse()
	log.SetFlags(0)
	var err error
	if *charts != "" {
		err = drawCharts(context.Background(), *charts)
	} else {
		err = measure(context.Background(), *only)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func measure(ctx context.Context, only string) error {
	families := slices.DeleteFunc(trial.Families(), func(f trial.Family) bool { return !strings.Contains(f.String(), only) })
	if len(families) == 0 {
		return fmt.Errorf("no family's name contains %q", only)
	}
	fmt.Println("family,seed,cache_ratio,zipf,rival,rival_s,marginal_s,difference_ci95_s,ratio")
	for _, f := range families {
		var matches []trial.Match
		for i := range uint64(f.Size) {
			s, err := f.Scenario(trial.FirstSeed + i)
			if err != nil {
				return err
			}
			m, err := trial.Play(ctx, s, scenarios.Options{})
			if err != nil {
				return err
			}
			matches = append(matches, m)
			fmt.Printf("%s,%d,%.3f,%g,%s,%.2f,%.2f,%.2f,%.3f\n",
				f, s.Seed, s.CacheRatio, s.Zipf, m.Rival, m.RivalWait, m.Wait, m.CI95, m.Ratio())
		}
		sum := trial.Summarise(matches)
		log.Printf("%s: median ratio %.3f, from %.3f to %.3f in %d homes; significantly worse in %d",
			f, sum.Median, sum.Least, sum.Most, sum.Compared, sum.Worse)
		if sum.Quiet > 0 {
			log.Printf("  in %d more the rival waits under a second, and marginal at most %.2f s longer", sum.Quiet, sum.QuietExcess)
		}
	}
	return nil
}

func drawCharts(ctx context.Context, folder string) error {
	halved, err := scenarios.Load("uk0.5x")
	if err != nil {
		return err
	}
	all, err := trial.PoliciesFigure(ctx, halved, policies.Names())
	if err != nil {
		return err
	}
	unseen, err := trial.Family{Homes: "uk1x", Condition: trial.AsIs}.Scenario(trial.FirstSeed)
	if err != nil {
		return err
	}
	weights := []float64{0, 0.3, 0.5, 0.8, 1}
	curve, err := trial.AvailabilityFigure(ctx, unseen, weights, []string{"domical-clip", "domical-block", "hybrid"})
	if err != nil {
		return err
	}
	if err := draw(all, folder); err != nil {
		return err
	}
	return draw(curve, folder)
}

// draw saves a figure, and prints its points.
func draw(figure results.Figure, folder string) error {
	for _, series := range figure.Series {
		for _, p := range series.Points {
			fmt.Printf("%s: %s: %.1f%% available, waits %.1f ± %.1f s\n", figure.ID, p.Label, p.X, p.Y, p.CI95)
		}
	}
	drawn, err := new(chart.Palette).Draw(figure)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, figure.ID+".svg"), drawn.SVG, 0o644)
}
