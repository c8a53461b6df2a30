package scenarios

import (
	"bytes"
	"embed"
	"slices"
	"strings"

	"homenet/device"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Names lists the built-in scenarios, the default first.
func Names() []string {
	return []string{"uk1x", "uk0.5x", "uk0.25x", "wifi5", "two-storey", "long-house", "faults", "mesh-home"}
}

// Starter returns a commented scenario file for a user to edit.
func Starter() []byte {
	data, _ := builtin.ReadFile("builtin/starter.yaml") // embedded, so it is there
	return data
}

func isBuiltin(name string) bool { return slices.Contains(Names(), strings.ToLower(name)) }

func loadBuiltin(name string, own ...device.Strategy) (*Scenario, error) {
	name = strings.ToLower(name)
	data, err := builtin.ReadFile("builtin/" + name + ".yaml")
	if err != nil {
		return nil, err
	}
	return parse(name, bytes.NewReader(data), own)
}
