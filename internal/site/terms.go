package site

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/internal/library"
	"homenet/scenarios"
)

// terms are what all the nodes of a home must agree on: each key of the scenario, each file that it names,
// and the catalogue. A short value stands for itself, so that a refusal can quote it.
type terms map[string]string

const (
	catalogTerm  = "catalogue"
	digestPrefix = "#"
	longestValue = 40
)

// newTerms takes the files as homenet would save them, so that comments and spellings make no difference.
func newTerms(saved common, index *library.Index) (terms, error) {
	t := terms{catalogTerm: sumUpClips(index)}
	for name, data := range saved {
		if strings.HasPrefix(name, scenarios.InputFolder) {
			t[name] = digestPrefix + digest(data)
		}
	}
	return t, t.addKeys(saved[scenarios.FileName])
}

func sumUpClips(index *library.Index) string {
	var clips bytes.Buffer
	for _, clip := range index.Clips {
		fmt.Fprintf(&clips, "%q %s %d %v %d\n", clip.Name, clip.Version, int64(clip.Size), float64(clip.Length), clip.Segments)
	}
	return fmt.Sprintf("%s (clips: %d)", digest(clips.Bytes()), len(index.Clips))
}

func (t terms) addKeys(scenario []byte) error {
	var keys map[string]yaml.Node
	if err := yaml.Unmarshal(scenario, &keys); err != nil {
		return err
	}
	for _, idle := range []string{"format", "name", "notes", "cold"} {
		delete(keys, idle)
	}
	for key, value := range keys {
		text, err := yaml.Marshal(&value)
		if err != nil {
			return err
		}
		t[key] = strings.TrimSpace(string(text))
		if len(t[key]) > longestValue || strings.Contains(t[key], "\n") {
			t[key] = digestPrefix + digest(text)
		}
	}
	return nil
}

func digest(data []byte) string { return fmt.Sprintf("%.6x", sha256.Sum256(data)) }

// differences says how another node's terms differ, or is empty if they do not.
func (t terms) differences(theirs terms) string {
	const most = 4
	both := maps.Clone(t)
	maps.Copy(both, theirs)
	var found []string
	for _, key := range slices.Sorted(maps.Keys(both)) {
		here, there := t[key], theirs[key]
		switch {
		case here == there:
		case strings.HasPrefix(here, digestPrefix) || strings.HasPrefix(there, digestPrefix):
			found = append(found, fmt.Sprintf("it has other %s", printable(key)))
		default:
			found = append(found, fmt.Sprintf("its %s is %s, not %s", printable(key), printable(there), printable(here)))
		}
	}
	if len(found) > most {
		found = append(found[:most], fmt.Sprintf("and %d more settings differ", len(found)-most))
	}
	return strings.Join(found, "; ")
}

// printable makes another node's text safe for a terminal.
func printable(text string) string {
	if text == "" {
		return "unset"
	}
	if quoted := strconv.Quote(text); len(text) > 2*longestValue || quoted != `"`+text+`"` {
		return fmt.Sprintf("%.*q", 2*longestValue, text)
	}
	return text
}
