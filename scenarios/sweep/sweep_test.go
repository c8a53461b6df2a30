package sweep

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/internal/input"
	"homenet/results"
	"homenet/scenarios"
)

// small returns a quick scenario under some KEY=VALUE settings.
func small(t testing.TB, settings ...string) *scenarios.Scenario {
	t.Helper()
	s := scenarios.Default()
	for _, setting := range append([]string{"rounds=30", "clips=24"}, settings...) {
		key, value, _ := strings.Cut(setting, "=")
		require.NoError(t, s.Set(key, value))
	}
	return s
}

func plan(base *scenarios.Scenario, replications int, vary ...string) (*Sweep, error) {
	var axes []Axis
	for _, text := range vary {
		axis, err := ParseAxis(text)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axis)
	}
	return New(context.Background(), base, axes, replications, Options{})
}

func mustPlan(t testing.TB, base *scenarios.Scenario, replications int, vary ...string) *Sweep {
	t.Helper()
	s, err := plan(base, replications, vary...)
	require.NoError(t, err)
	return s
}

func run(t testing.TB, s *Sweep, shard Shard) *Record {
	t.Helper()
	record := s.Start(shard)
	require.NoError(t, s.Run(t.Context(), record, nil, Options{}))
	return record
}

func asJSON(t testing.TB, record *Record) string {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, results.WriteJSON(&out, record.Summary()))
	return out.String()
}

func write(t testing.TB, path, content string) string {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func TestEachPointIsTheRunThatItsFlagsDescribe(t *testing.T) {
	record := run(t, mustPlan(t, small(t, "seed=7"), 2, "broadband=4,inf", "policy=domical-clip,dcoord", "alpha=0,0.5,1"), Whole())
	require.Len(t, record.Points, 12)
	rest := record.Points
	for _, broadband := range []string{"4", "inf"} {
		for _, alpha := range []string{"0", "0.5", "1"} {
			for _, seed := range []string{"7", "8"} {
				alone, err := small(t, "broadband="+broadband, "alpha="+alpha, "seed="+seed, "policy=domical-clip,dcoord").Build(t.Context())
				require.NoError(t, err)
				result, err := alone.Simulate(t.Context(), scenarios.Options{})
				require.NoError(t, err)
				want, got := alone.Summary(result), rest[0]
				assert.Equal(t, []string{broadband, alpha}, got.Values)
				assert.Equal(t, want.Comparisons, got.Comparisons)
				for i, policy := range want.Policies {
					want := Measures{policy.Name, policy.Sim.Service, policy.Sim.Availability}
					assert.Equal(t, fmt.Sprint(want), fmt.Sprint(got.Policies[i])) // as text, in which undefined figures are equal
				}
				rest = rest[1:]
			}
		}
	}
}

func TestEverySimulatorFlagCanBeVaried(t *testing.T) {
	folder := t.TempDir()
	samples := map[string]string{
		"links":    write(t, filepath.Join(folder, "links.csv"), "from,to,mbps\na,b,5\nb,a,5\n"),
		"catalog":  write(t, filepath.Join(folder, "clips.csv"), "clip,mbps,minutes\nx,2,30\ny,4,60\n"),
		"requests": write(t, filepath.Join(folder, "requests.csv"), "round,device,clip\n0,1,x\n1,2,x\n"),
		"devices":  "3", "home-seed": "5", "access-point": "2", "gateway": "2", "admission": "2", "cache-size": "10GB",
		"columns": "clip=3", "encoding": "utf-8", "rounds": "5", "clips": "12",
		"buffer": "4s", "warm-up": "1", "availability": "0.5", "merge": "10m",
		"patience": "10s", "ahead": "2m", "days": "3", "collision-cost": "2", "ranking-seed": "2",
	}
	fromFile, drift := []string{"requests=" + samples["requests"]}, []string{"workload=drift"}
	household := []string{"workload=household", "days=3"}
	needs := map[string][]string{
		"home-seed": {"devices=3"}, "access-point": {"routing=ap"}, "elite": {"alpha=0.5"}, "availability": {"policy=marginal"},
		"days": household, "ahead": household, "ahead-space": {"workload=household", "days=3", "ahead=2m"},
		"collision-cost": {"medium=radio"}, "ranking-seed": {"ranking=random"},
		"drift-shift": drift, "drift-every": drift, "columns": fromFile, "date-order": fromFile, "decimal": fromFile, "encoding": fromFile,
	}
	for _, key := range scenarios.Keys() {
		value, given := samples[key.Name]
		switch {
		case given:
		case key.Choices != nil:
			value = key.Choices[0]
		case key.Default == "":
			continue
		default:
			value = key.Default
		}
		s, err := plan(small(t, append([]string{"rounds=3"}, needs[key.Name]...)...), 1, key.Name+`="`+value+`"`)
		if key.Live {
			assert.ErrorContains(t, err, "only real peers", key.Name)
		} else if key.Name == "private" {
			assert.ErrorContains(t, err, "would change nothing", "no device has storage of its own")
		} else if assert.NoError(t, err, key.Name) {
			assert.Len(t, run(t, s, Whole()).Points, 1, key.Name)
		}
	}
}

func TestBadPlansAreRefused(t *testing.T) {
	many := func(flag string) string { return flag + "=1" + strings.Repeat(",1", 999) }
	for want, vary := range map[string][]string{
		`"alpha" is not FLAG=A,B`:                     {"alpha"},
		"--vary alpha: value 2 is empty":              {"alpha=0,,1"},
		"double quotes":                               {`alpha="0,1`},
		`did you mean "alpha"?`:                       {"alfa=0,1"},
		`--vary alpha: "2" is not a number`:           {"alpha=0,1,2"},
		`"0.5" and ".50" are the same value`:          {"alpha=0.5,1,.50"},
		`"1GB" and "1000MB" are the same value`:       {"cache-size=1GB,1000MB"},
		"varied twice":                                {"alpha=0", "alpha=1"},
		`unknown policy "lfu-ish"`:                    {"policy=dcoord,lfu-ish"},
		"give either this or --cache-ratio":           {"cache-ratio=0.5", "cache-size=1GB"},
		"these seeds are the replications":            {"seed=1,2"},
		"with devices=3, gateway=5: ":                 {"devices=8,3", "gateway=0,5"},
		"absent.csv: no such file":                    {"links=absent.csv"},
		"2000000 points, over the limit of 20000":     {many("alpha"), many("zipf")},
		"over the limit of 20000; split the study in": {many("a"), many("b"), many("c"), many("d"), many("e"), many("f"), many("g")},
	} {
		_, err := plan(small(t), 2, vary...)
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
	_, err := plan(small(t, "seed=18446744073709551615"), 2)
	assert.ErrorContains(t, err, "no room")
}

func TestShardsShareOutEveryPointOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size, count := rapid.IntRange(1, 50).Draw(t, "points"), rapid.IntRange(1, 60).Draw(t, "shards")
		taken := make([]int, size)
		for index := range count {
			record := Record{Shard: Shard{index, count}, Plan: Plan{Grid: Grid{Seeds: make([]uint64, size)}}}
			require.Len(t, record.missing(), record.Share())
			for _, point := range record.missing() {
				taken[point]++
			}
		}
		for _, times := range taken {
			require.Equal(t, 1, times)
		}
	})
	for _, text := range []string{"4/4", "-1/4", "0/0", "1", "a/b", "0/2/3", "0/20001", ""} {
		_, err := ParseShard(text)
		assert.True(t, input.IsError(err), text)
	}
}

func TestAnInputThatChangesStopsTheSweep(t *testing.T) {
	links := write(t, filepath.Join(t.TempDir(), "links.csv"), "from,to,mbps\na,b,5\nb,a,5\n")
	s := mustPlan(t, small(t, "links="+links), 3)
	record := s.Start(Whole())
	err := s.Run(t.Context(), record, func(Point) error {
		return os.WriteFile(links, []byte("from,to,mbps\na,b,6\nb,a,5\n"), 0o666)
	}, Options{Jobs: 1})
	assert.ErrorContains(t, err, "changed while the sweep was running")
	assert.Len(t, record.Points, 1)
}

func TestInputsAreKnownByContentNotByPath(t *testing.T) {
	id := func(content string) string {
		return mustPlan(t, small(t, "links="+write(t, filepath.Join(t.TempDir(), "links.csv"), content)), 2).ID
	}
	assert.Equal(t, id("from,to,mbps\na,b,5\nb,a,5\n"), id("from,to,mbps\na,b,5\nb,a,5\n"))
	assert.NotEqual(t, id("from,to,mbps\na,b,5\nb,a,5\n"), id("from,to,mbps\na,b,5\nb,a,6\n"))
}

func TestGeneratedHouseholdsAreNotPutDownToOneSeed(t *testing.T) {
	notes := strings.Join(mustPlan(t, small(t, "devices=4"), 3).Notes, " ")
	assert.Contains(t, notes, "Each seed generates another household")
	assert.NotContains(t, notes, "seed 1")
}

func TestAFlagIsRefusedOnlyIfItIsIdleAtEveryPoint(t *testing.T) {
	_, err := plan(small(t), 1, "alpha=0,1", "access-point=0,3")
	require.ErrorContains(t, err, "--vary access-point: varying this flag would change nothing: it needs --routing ap")
	assert.True(t, input.IsError(err))

	mustPlan(t, small(t), 1, "routing=mesh,ap", "access-point=0,3")
	mustPlan(t, small(t), 1, "elite=lru,lru-k", "alpha=0,0.5")
	assert.Contains(t, mustPlan(t, small(t, "access-point=3"), 1, "alpha=0,1").Notes, "--access-point has no effect: it needs --routing ap.")
	assert.NotContains(t, strings.Join(mustPlan(t, small(t, "access-point=3"), 1, "routing=mesh,ap").Notes, " "), "no effect")
}
