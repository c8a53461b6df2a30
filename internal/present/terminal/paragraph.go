package terminal

import "io"

// Paragraph prints wrapped text. The first line starts with lead, and the rest line up after it.
func Paragraph(w io.Writer, lead, text string) { paragraph(w, lead, text) }
