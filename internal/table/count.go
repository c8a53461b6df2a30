package table

import (
	"bytes"

	"homenet/internal/input"
	"homenet/units"
)

// CountLines counts the lines of a file that could be rows, and stops once past
// most. It lets a caller refuse a huge table before storing any of it. What
// cannot be read twice, such as a pipe, counts 0. Faults that have a line are
// left to the Reader.
func CountLines(path string, limit units.Bytes, encoding string, most int) (int, error) {
	if !canReread(path) {
		return 0, nil
	}
	file, err := OpenUpTo(path, limit)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	if IsWorkbook(file) {
		return 0, nil // it is slow to read, and has at most 1,048,576 rows
	}
	text, err := Decode(path, file, encoding)
	if err != nil {
		return 0, err
	}
	count, idle, scanner := 0, 0, scanLines(text)
	for count <= most && idle <= maxIdle+2*count && scanner.Scan() {
		if rest := bytes.TrimLeft(scanner.Bytes(), " \t,;"); len(rest) > 0 && rest[0] != '#' {
			count++
		} else {
			idle++
		}
	}
	if err := scanner.Err(); input.IsError(err) {
		return 0, err
	}
	return count, nil
}
