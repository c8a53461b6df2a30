package sweep

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/script"
	"homenet/scenarios"
)

// Script is the text of a policy in Starlark. A plan keeps it whole, so that merged shards have a copy too.
type Script struct {
	Policy string `json:"policy"`
	Text   string `json:"text"`
}

func (s Script) fileName() string { return s.Policy + script.Extension }

// valid reports whether a script that was read from a file can be saved under its name.
func (s Script) valid() bool {
	return filepath.IsLocal(s.fileName()) && !strings.ContainsAny(s.Policy, `/\`)
}

func scriptsOf(s *scenarios.Scenario) (scripts []Script) {
	for _, spec := range s.PolicySpecs() {
		if spec.ScriptFile != "" {
			scripts = append(scripts, Script{spec.Name, spec.Script})
		}
	}
	return scripts
}

// ScriptFiles returns a copy of each script, to be saved with the results.
func (p *Plan) ScriptFiles() (files []scenarios.File) {
	for _, s := range p.Scripts {
		files = append(files, scenarios.File{Name: scenarios.InputFolder + s.fileName(), Write: func(w io.Writer) error {
			_, err := io.WriteString(w, s.Text)
			return err
		}})
	}
	return files
}

// FileNames lists the files that a sweep saves besides its summary and its report.
func (p *Plan) FileNames() []string {
	names := []string{PointsFile, MeansFile, DifferencesFile}
	for _, file := range p.ScriptFiles() {
		names = append(names, file.Name)
	}
	return names
}

// differentScript says how p's scripts differ from those of a plan with the same policies, or returns "".
func (p *Plan) differentScript(other *Plan) string {
	for _, s := range slices.Concat(p.Scripts, other.Scripts) {
		if !slices.Contains(p.Scripts, s) || !slices.Contains(other.Scripts, s) {
			return fmt.Sprintf("its script %s had other contents", s.fileName())
		}
	}
	return ""
}
