package sweep

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"homenet/internal/format"
)

// Plan is all that decides a sweep's figures, and so is the same in each of its shards.
type Plan struct {
	// ID is a digest of the grid, the scenario, the inputs' contents and the scripts.
	ID      string `json:"id"`
	Version string `json:"version"` // of homenet
	Name    string `json:"name"`    // of the scenario
	Grid
	// Scenario has the keys and values of the first point's scenario file.
	Scenario json.RawMessage `json:"scenario"`
	Inputs   []Input         `json:"inputs"`
	Scripts  []Script        `json:"scripts,omitempty"`
	// Notes are the assumptions that a reader must know, in sentences.
	Notes []string `json:"notes"`
}

// settings returns the scenario's values as compact JSON, without the keys
// that only describe it: those may hold paths, which differ between machines.
func (p *Plan) settings() map[string]string {
	var raw map[string]json.RawMessage
	_ = json.Unmarshal(p.Scenario, &raw) // anything but an object has no settings
	settings := map[string]string{}
	for key, value := range raw {
		var compact bytes.Buffer
		if key != "name" && key != "notes" && json.Compact(&compact, value) == nil {
			settings[key] = compact.String()
		}
	}
	return settings
}

func (p *Plan) digest() string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q %d %q", p.Axes, p.Policies, p.Seeds, p.settings())
	for _, file := range p.Inputs {
		fmt.Fprint(hash, file.SHA256)
	}
	for _, script := range p.Scripts {
		fmt.Fprintf(hash, "%q", script)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// differsFrom says how p's figures could differ from those of another plan,
// or returns "" if they cannot.
func (p *Plan) differsFrom(other *Plan) string {
	switch {
	case p.Version != other.Version:
		return fmt.Sprintf("it was run by homenet %s, not %s", p.Version, other.Version)
	case p.ID == other.ID:
		return ""
	case !slices.Equal(p.flags(), other.flags()):
		return fmt.Sprintf("it varies %s, not %s", listOrNothing(p.flags()), listOrNothing(other.flags()))
	case !slices.Equal(p.Policies, other.Policies):
		return fmt.Sprintf("its policies are %s, not %s", brief(p.Policies), brief(other.Policies))
	case !slices.Equal(p.Seeds, other.Seeds):
		return fmt.Sprintf("its seeds are %s, not %s", p.seedList(), other.seedList())
	}
	for a, axis := range p.Axes {
		if theirs := other.Axes[a].Values; !slices.Equal(axis.Values, theirs) {
			return fmt.Sprintf("its values of %s are %s, not %s", axis.Flag, brief(axis.Values), brief(theirs))
		}
	}
	if why := p.differentScript(other); why != "" {
		return why
	}
	if len(p.Inputs) == len(other.Inputs) {
		for i, file := range p.Inputs {
			if file.SHA256 != other.Inputs[i].SHA256 {
				return fmt.Sprintf("its input %s had other contents", file.Path)
			}
		}
	}
	return differentSetting(p.settings(), other.settings())
}

func differentSetting(ours, theirs map[string]string) string {
	all := maps.Clone(ours)
	maps.Copy(all, theirs)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		switch a, b := ours[key], theirs[key]; {
		case a == b:
		case a != "" && b != "" && len(a)+len(b) < 60:
			return fmt.Sprintf("it has %s %s, not %s", key, a, b)
		default:
			return "its scenario differs in " + key
		}
	}
	return "its input files differ"
}

func (g Grid) seedList() string {
	seeds := make([]string, len(g.Seeds))
	for i, seed := range g.Seeds {
		seeds[i] = fmt.Sprint(seed)
	}
	return brief(seeds)
}

// brief joins words with commas, and leaves out the middle of a long list.
func brief(words []string) string {
	const shown = 12
	if len(words) <= shown {
		return strings.Join(words, ",")
	}
	return fmt.Sprintf("%s,…,%s (%s in all)", strings.Join(words[:shown-1], ","), words[len(words)-1], format.Count(len(words)))
}

func listOrNothing(words []string) string {
	if len(words) == 0 {
		return "nothing"
	}
	return format.List(words)
}
