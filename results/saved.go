package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"homenet/internal/input"
)

// SummaryFile is the file that says what a results folder holds.
const SummaryFile = "summary.json"

// Kind is the sort of results in a folder.
type Kind string

// The kinds of results. A summary that names no kind is a run's.
const (
	RunKind   Kind = "run"
	StudyKind Kind = "study"
	// ComparisonKind is that of SavedRuns.
	ComparisonKind Kind = "comparison"
)

// SavedStudy is a study as its summary file keeps it.
type SavedStudy struct {
	Format   int    `json:"format"`
	Kind     Kind   `json:"kind"`
	Complete bool   `json:"complete"`
	Version  string `json:"version"` // of homenet
	Command  string `json:"command"` // repeats the study
	Study
	// Parts are the studies of which this one is the overview, if any.
	Parts []Study `json:"parts,omitempty"`
}

// WriteJSON writes a summary, indented.
func WriteJSON(w io.Writer, summary any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(summary)
}

// ReadKind returns the kind of results in a folder. It refuses a format newer than Format.
func ReadKind(folder string) (Kind, error) {
	kind, _, err := readSummaryFile(folder)
	return kind, err
}

// ReadSummary decodes a folder's summary file, which must be of the given kind.
func ReadSummary(folder string, want Kind, summary any) error {
	kind, data, err := readSummaryFile(folder)
	if err != nil {
		return err
	}
	if kind != want {
		return input.Errorf(folder, 0, "holds the results of a %s, not of a %s", kind, want)
	}
	if err := decode(filepath.Join(folder, SummaryFile), data, summary); err != nil {
		return err
	}
	switch saved := summary.(type) {
	case *Summary:
		saved.FillIn()
	case *SavedRuns:
		if err := saved.Check(); err != nil {
			return input.Errorf(filepath.Join(folder, SummaryFile), 0, "is damaged: %w", err)
		}
		for _, run := range saved.Runs {
			run.FillIn()
		}
	}
	return nil
}

func readSummaryFile(folder string) (Kind, []byte, error) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return "", nil, input.Errorf(folder, 0, "is not a folder of results")
	}
	path := filepath.Join(folder, SummaryFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil, input.Errorf(folder, 0, "holds no results: there is no %s", SummaryFile)
	} else if err != nil {
		return "", nil, input.Errorf(path, 0, "%w", errors.Unwrap(err))
	}
	// Windows editors and PowerShell's > add a byte-order mark, and may write UTF-16.
	if data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data); err != nil {
		return "", nil, input.Errorf(path, 0, "is damaged: %w", err)
	}
	header := struct {
		Format int  `json:"format"`
		Kind   Kind `json:"kind"`
	}{Kind: RunKind}
	err = decode(path, data, &header)
	switch {
	case header.Format > Format:
		err = input.Errorf(path, 0, "is in format %d, but this homenet reads only up to format %d; use a newer homenet", header.Format,
			Format)
	case err == nil && header.Format < 1:
		err = input.Errorf(path, 0, `is not one of homenet's summaries: it has no "format"`)
	}
	return header.Kind, data, err
}

// decode is json.Unmarshal with errors that name the line.
func decode(path string, data []byte, into any) error {
	err := json.Unmarshal(data, into)
	if err == nil {
		return nil
	}
	line := 0
	lineAt := func(offset int64) int { return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line = lineAt(syntax.Offset)
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		line = lineAt(mismatch.Offset)
	}
	return input.Errorf(path, line, "is damaged: %w", err)
}
