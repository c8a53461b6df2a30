package yamltree

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// Limits on a scenario file. A full matrix of 256 devices has 66,000 values.
const (
	MaxFileSize = 4 * units.MB
	maxValues   = 300_000 // with aliases written out
	maxDepth    = 16
)

var (
	yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	version12 = regexp.MustCompile(`(?m)^(%YAML[ \t]+)1\.2\b`)
)

// Parse reads the one document of a file. Path names the file in errors.
func Parse(path string, r io.Reader) (*Node, error) {
	data, err := readText(path, r)
	if err != nil {
		return nil, err
	}
	// The parser needs some 200 bytes a value, so count them before it starts.
	values := 0
	for _, mark := range []string{",", ":", "- ", "-\n", "-\r", "?", "[", "{"} {
		values += bytes.Count(data, []byte(mark))
	}
	if values > maxValues {
		return nil, input.Errorf(path, 0, "the file has more than the limit of %d values", maxValues)
	}

	// The parser reads what a scenario needs of YAML 1.2, but refuses to be told so.
	data = version12.ReplaceAll(data, []byte("${1}1.1"))

	document, second, err := decodeDocuments(data)
	switch {
	case err != nil:
		return nil, syntaxError(path, data, err)
	case document == nil:
		return nil, input.Errorf(path, 0, "the file is empty; homenet init writes one to start from")
	case second != nil && second.Content[0].Tag != "!!null":
		return nil, input.Errorf(path, second.Line, "a second document starts here, but a file holds one scenario")
	}
	return (&expander{path: path}).expand(document.Content[0], 1)
}

// readText returns a file's text in UTF-8, however it was saved.
func readText(path string, r io.Reader) ([]byte, error) {
	decoded, err := table.Decode(path, table.Limit(path, r, MaxFileSize), "")
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(decoded)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(data) {
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
		if err != nil {
			return nil, input.Errorf(path, 0, "%w", err)
		}
	}
	// Text pasted from a web page has no-break spaces, which YAML takes for letters.
	return bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" ")), nil
}

// decodeDocuments returns the first two documents, or nil for one that is not there.
func decodeDocuments(data []byte) (first, second *yaml.Node, err error) {
	var documents [2]*yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	for i := range documents {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, nil, err
		}
		documents[i] = &document
	}
	return documents[0], documents[1], nil
}

// syntaxError finds the faulty line. The parser names only the start of the
// enclosing block, so this searches for the fewest lines that give the same error.
func syntaxError(path string, data []byte, err error) error {
	lines := bytes.SplitAfter(bytes.TrimRight(data, "\r\n"), []byte("\n"))
	first := 1
	if parts := yamlError.FindStringSubmatch(err.Error()); parts != nil {
		named, _ := strconv.Atoi(parts[1]) // 0 if there is none
		first = max(min(named, len(lines)), 1)
	}
	line := first + sort.Search(len(lines)-first, func(more int) bool {
		_, _, early := decodeDocuments(bytes.Join(lines[:first+more], nil))
		return early != nil && early.Error() == err.Error()
	})
	cause := yamlError.ReplaceAllString(err.Error(), "")
	switch {
	case bytes.HasPrefix(bytes.TrimLeft(lines[line-1], " "), []byte("\t")):
		cause = "indent with spaces, not tabs"
	case cause == "did not find expected key":
		cause += "; check this line's indentation and quotes"
	}
	return input.Errorf(path, line, "this is not valid YAML: %s", cause)
}
