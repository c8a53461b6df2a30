package script

import (
	"io"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// Extension ends the name of a script's file.
const Extension = ".star"

const (
	largestFile    = 256 * units.KB
	longestSummary = 200 // characters
)

// IsFile reports whether a name is that of a script's file.
func IsFile(name string) bool { return strings.EqualFold(filepath.Ext(name), Extension) }

// Read returns the text of a script, as UTF-8 however it was saved.
func Read(path string) (string, error) {
	file, err := table.OpenUpTo(path, largestFile)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	decoded, err := table.Decode(path, file, "")
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(decoded)
	if err == nil && !utf8.Valid(text) {
		err = input.Errorf(path, 0, "it is not text; save it as UTF-8")
	}
	return string(text), err
}

// summaryOf describes a script by its first line, if that is a comment.
func summaryOf(path, text string) string {
	first, _, _ := strings.Cut(text, "\n")
	comment, isComment := strings.CutPrefix(first, "#")
	comment = strings.Join(strings.FieldsFunc(comment, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	if !isComment || comment == "" || comment[0] == '!' || utf8.RuneCountInString(comment) > longestSummary {
		return "the script " + filepath.Base(path)
	}
	return strings.TrimSuffix(comment, ".")
}
