package results

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// SavedRuns is several runs side by side, as the summary file of their common folder keeps them.
type SavedRuns struct {
	Format   int    `json:"format"`
	Kind     Kind   `json:"kind"`
	Complete bool   `json:"complete"`
	Version  string `json:"version"` // of homenet
	Command  string `json:"command"` // repeats the comparison
	// Folders has, for each run, the name of its own results folder inside the common one. It is also the run's label.
	Folders []string `json:"folders"`
	// Unfinished names the scenarios that are left out, because the command was stopped first.
	Unfinished []string   `json:"unfinished,omitempty"`
	Notes      []string   `json:"notes,omitempty"`
	Runs       []*Summary `json:"runs"`
}

// Check reports why runs that were read from a file cannot be shown.
func (s *SavedRuns) Check() error {
	if len(s.Runs) == 0 || len(s.Folders) != len(s.Runs) {
		return errors.New(`it needs some "runs", and as many "folders"`)
	}
	for i, folder := range s.Folders {
		if !filepath.IsLocal(folder) || folder == "." || strings.ContainsAny(folder, `/\`) {
			return fmt.Errorf("%q is not the name of a folder inside this one", folder)
		}
		if s.Runs[i] == nil {
			return fmt.Errorf("the run %q is empty", folder)
		}
		if err := s.Runs[i].Check(); err != nil {
			return fmt.Errorf("in the run %q, %w", folder, err)
		}
	}
	return nil
}
