package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/scenarios"
)

// Input is a file that a sweep reads, or a folder of iperf3 results.
type Input struct {
	Path string `json:"path"`
	// SHA256 is that of the file. For a folder it is that of the link matrix,
	// since other files may come and go there.
	SHA256 string `json:"sha256"`
}

func inputPaths(s *scenarios.Scenario) []string {
	paths := slices.Concat(s.LinkFiles, []string{s.CatalogFile, s.RequestFile})
	for _, trace := range s.LinkTraces {
		paths = append(paths, trace.File)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

func readInputs(s *scenarios.Scenario) (inputs []Input, _ error) {
	for _, path := range inputPaths(s) {
		hash := sha256.New()
		info, err := os.Stat(path)
		switch {
		case err != nil:
			err = input.Errorf(path, 0, "%w", errors.Unwrap(err))
		case info.Mode().IsRegular():
			err = copyFile(hash, path)
		case !info.IsDir():
			err = input.Errorf(path, 0, "a sweep reads its inputs again for each point, so they cannot be pipes; save it as a file")
		case slices.Contains(s.LinkFiles, path):
			err = copyLinks(hash, s)
		default:
			err = input.Errorf(path, 0, "is a folder, not a file")
		}
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, Input{path, hex.EncodeToString(hash.Sum(nil))})
	}
	return inputs, nil
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return input.Errorf(path, 0, "%w", errors.Unwrap(err))
	}
	_, err = io.Copy(w, file)
	return errors.Join(err, file.Close())
}

func copyLinks(w io.Writer, s *scenarios.Scenario) error {
	matrix, _, err := linkmodel.Read(s.LinkFiles, linkmodel.ReadOptions{Decimal: s.Decimal, Encoding: s.Encoding})
	if err != nil {
		return err
	}
	return matrix.WriteCSV(w)
}

// findInputs lists the inputs of all the combinations.
func (s *Sweep) findInputs() error {
	read := map[string]bool{}
	for combination := range s.Combinations() {
		scenario, err := s.scenario(combination * len(s.Seeds))
		if err != nil {
			return err
		}
		key := fmt.Sprintf("%q", append(inputPaths(scenario), scenario.Decimal, scenario.Encoding))
		if read[key] {
			continue
		}
		read[key] = true
		inputs, err := readInputs(scenario)
		if err != nil {
			return err
		}
		for _, found := range inputs {
			if !slices.Contains(s.Inputs, found) {
				s.Inputs = append(s.Inputs, found)
			}
		}
	}
	return nil
}

// checkInputs refuses a scenario whose files are no longer those of the plan.
func (p *Plan) checkInputs(s *scenarios.Scenario) error {
	inputs, err := readInputs(s)
	for _, found := range inputs {
		if !slices.Contains(p.Inputs, found) {
			return input.Errorf(found.Path, 0, "changed while the sweep was running; put it back to resume")
		}
	}
	return err
}
