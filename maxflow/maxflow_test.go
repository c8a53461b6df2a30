package maxflow_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"

	"homenet/maxflow"
	"homenet/units"
)

func randomGraph(rng *rand.Rand) (nodes int, edges []maxflow.Edge, capacities maxflow.Fixed) {
	nodes = 2 + rng.IntN(8)
	density := 0.15 + 0.7*rng.Float64()
	for from := range nodes {
		for to := range nodes {
			if from != to && rng.Float64() < density {
				edges = append(edges, maxflow.Edge{From: from, To: to})
				capacities = append(capacities, units.Rate(1+rng.IntN(40))/4)
			}
		}
	}
	return nodes, edges, capacities
}

func bruteForceCut(nodes int, edges []maxflow.Edge, capacities maxflow.Fixed) units.Rate {
	least := units.Unlimited()
	for side := 1; side < 1<<(nodes-1); side += 2 {
		var cut units.Rate
		for i, e := range edges {
			if side>>e.From&1 == 1 && side>>e.To&1 == 0 {
				cut += capacities[i]
			}
		}
		least = min(least, cut)
	}
	return least
}

func gonumFlow(nodes int, edges []maxflow.Edge, capacities maxflow.Fixed) units.Rate {
	g := simple.NewWeightedDirectedGraph(0, 0)
	for node := range nodes {
		g.AddNode(simple.Node(node))
	}
	for i, e := range edges {
		g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(e.From), simple.Node(e.To), float64(capacities[i])))
	}
	return units.Rate(network.MaxFlowDinic(g, simple.Node(0), simple.Node(nodes-1), 1e-9))
}

func TestRandomGraphsAgreeWithGonumAndBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		nodes, edges, capacities := randomGraph(rng)
		solver := maxflow.New(nodes, edges)
		want := bruteForceCut(nodes, edges, capacities)
		require.Equal(t, want/2, solver.Push(0, nodes-1, want/2, capacities), "stops at the wanted rate")
		require.Equal(t, want, solver.Push(0, nodes-1, units.Unlimited(), capacities))
		require.Equal(t, want, gonumFlow(nodes, edges, capacities))

		var cut, carried units.Rate
		solver.Cut(func(edge int) { cut += capacities[edge] })
		require.Equal(t, want, cut)

		room := map[maxflow.Edge]units.Rate{}
		for i, e := range edges {
			room[e] = capacities[i]
		}
		solver.Split(func(path []int, rate units.Rate) {
			require.Equal(t, []int{0, nodes - 1}, []int{path[0], path[len(path)-1]})
			carried += rate
			for i := range path[1:] {
				hop := maxflow.Edge{From: path[i], To: path[i+1]}
				room[hop] -= rate
				require.GreaterOrEqual(t, room[hop], units.Rate(0))
			}
		})
		require.Equal(t, want, carried)
	}
}

// bruteForcePath tries every path to the last node. It returns the most, up to
// want, that one of them carries, and the fewest hops that carry as much.
func bruteForcePath(nodes int, edges []maxflow.Edge, capacities maxflow.Fixed, want units.Rate) (most units.Rate, fewest int) {
	var walk func(node, visited, hops int, width units.Rate)
	walk = func(node, visited, hops int, width units.Rate) {
		if node == nodes-1 {
			if width > most || width == most && hops < fewest {
				most, fewest = width, hops
			}
			return
		}
		for i, e := range edges {
			if e.From == node && visited>>e.To&1 == 0 {
				walk(e.To, visited|1<<e.To, hops+1, min(width, capacities[i]))
			}
		}
	}
	walk(0, 1, 0, want)
	return most, fewest
}

func TestOnePathAgreesWithBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		nodes, edges, capacities := randomGraph(rng)
		want := units.Rate(1+rng.IntN(40)) / 4
		most, fewest := bruteForcePath(nodes, edges, capacities, want)
		solver := maxflow.New(nodes, edges)
		require.Equal(t, most, solver.PushOnePath(0, nodes-1, want, capacities))
		if most < want {
			var widest units.Rate
			solver.Cut(func(edge int) { widest = max(widest, capacities[edge]) })
			require.Equal(t, most, widest, "the cut is what held the path back")
		}
		hops := 0
		solver.Split(func(path []int, rate units.Rate) {
			require.Equal(t, most, rate)
			hops += len(path) - 1
		})
		require.Equal(t, fewest, hops)
	}
}

func TestFlowIsUndone(t *testing.T) {
	// The shortest path 0-1-2-7 blocks both longer ones until 1-2 is undone.
	var edges []maxflow.Edge
	for _, e := range [][2]int{{0, 1}, {1, 2}, {2, 7}, {1, 3}, {3, 4}, {4, 7}, {0, 5}, {5, 6}, {6, 2}} {
		edges = append(edges, maxflow.Edge{From: e[0], To: e[1]})
	}
	var capacities maxflow.Capacities = maxflow.Fixed{1, 1, 1, 1, 1, 1, 1, 1, 1}
	solver := maxflow.New(8, edges)
	assert.Equal(t, units.Rate(2), solver.Push(0, 7, 5, capacities))
	assert.Equal(t, units.Rate(8), solver.Load())
	var paths [][]int
	solver.Split(func(nodes []int, _ units.Rate) { paths = append(paths, append([]int(nil), nodes...)) })
	assert.ElementsMatch(t, [][]int{{0, 1, 3, 4, 7}, {0, 5, 6, 2, 7}}, paths)
	assert.Zero(t, testing.AllocsPerRun(10, func() { solver.Push(0, 7, 5, capacities) }))
}
