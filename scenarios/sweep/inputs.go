package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/scenarios"
)

// Input is a file that a sweep reads, or a folder of iperf3 results.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

func inputPaths(s *scenarios.Scenario) []string {
	paths := slices.Concat(s.LinkFiles, []string{s.CatalogFile, s.RequestFile})
	for _, trace := range s.LinkTraces {
		paths = append(paths, trace.File)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// checksum digests a file, or the files of a folder in the order of their names.
func checksum(path string) (string, error) {
	files := []string{path}
	if entries, err := readFolder(path); err != nil {
		return "", err
	} else if entries != nil {
		files = entries
	}
	hash := sha256.New()
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			return "", input.Errorf(name, 0, "%w", errors.Unwrap(err))
		}
		_, err = io.Copy(hash, file)
		if err = errors.Join(err, file.Close()); err != nil {
			return "", &input.Error{Cause: err}
		}
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// readFolder returns the visible files of a folder, or nil for a plain file.
func readFolder(path string) ([]string, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, input.Errorf(path, 0, "%w", errors.Unwrap(err))
	case info.Mode().IsRegular():
		return nil, nil
	case !info.IsDir():
		return nil, input.Errorf(path, 0, "a sweep reads its inputs once for each point, so they cannot be pipes; save it as a file")
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, &input.Error{Cause: err}
	}
	files := []string{}
	for _, entry := range entries {
		name := filepath.Join(path, entry.Name())
		if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() && !strings.HasPrefix(entry.Name(), ".") {
			files = append(files, name)
		}
	}
	return files, nil
}

// checkInputs refuses a scenario whose files are no longer those of the plan.
func (p *Plan) checkInputs(s *scenarios.Scenario) error {
	for _, path := range inputPaths(s) {
		sum, err := checksum(path)
		if err != nil {
			return err
		}
		if !slices.Contains(p.Inputs, Input{path, sum}) {
			return input.Errorf(path, 0, "changed while the sweep was running; put it back to resume")
		}
	}
	return nil
}
