package value

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"homenet/internal/table"
)

// OnOff holds a truth value.
func OnOff(field *bool) Value {
	v := Parsed(field, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, fmt.Errorf("%s is neither true nor false", table.Quote(text))
	}, strconv.FormatBool)
	v.IsSwitch = true
	return v
}

// Text holds any text but the empty one.
func Text(field *string) Value {
	v := Parsed(field, func(text string) (string, error) {
		if text == "" {
			return "", ErrEmpty
		}
		return text, nil
	}, func(text string) string { return text })
	v.IsText = true
	return v
}

// Name holds a device's name, in the form that the table reader gives it.
func Name(field *string) Value {
	v := Text(field)
	set := v.Set
	v.Set = func(text string) error {
		clean, err := table.Name(table.Text(text))
		if err != nil {
			return err
		}
		return set(clean)
	}
	return v
}

// Choice holds one of some lower-case words, which may be typed in any case.
func Choice[T ~string](field *T, choices ...T) Value {
	var names []string
	for _, c := range choices {
		names = append(names, string(c))
	}
	v := Parsed(field, func(text string) (T, error) {
		c := T(strings.ToLower(text))
		if slices.Contains(choices, c) {
			return c, nil
		}
		return "", fmt.Errorf("%s is not one of %s", table.Quote(text), strings.Join(names, ", "))
	}, func(c T) string { return string(c) })
	v.Choices = names
	return v
}

// FileList holds paths with commas between them.
func FileList(field *[]string) Value {
	return Parsed(field, func(text string) ([]string, error) {
		if _, err := os.Stat(text); err == nil {
			return []string{text}, nil // a comma may be part of the name
		}
		files := strings.Split(text, ",")
		if slices.Contains(files, "") {
			return nil, ErrEmpty
		}
		return files, nil
	}, func(files []string) string { return strings.Join(files, ",") })
}

// Unknown returns the error for a mistyped word, with the nearest known one.
func Unknown(what, word string, known []string) error {
	typed := strings.ToLower(word[:min(len(word), 100)])
	nearest := slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(typed, strings.ToLower(a)) - levenshtein.ComputeDistance(typed, strings.ToLower(b))
	})
	return fmt.Errorf("unknown %s %s; did you mean %s?", what, table.Quote(word), table.Quote(nearest))
}
