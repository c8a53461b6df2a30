package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"homenet/internal/input"
)

// Decode returns r's text in UTF-8, without a byte-order mark. A mark outranks
// the named encoding, which may be empty. With neither, bytes that are not
// UTF-8 pass through. Decoding twice does no harm if the second names none.
func Decode(name string, r io.Reader, encoding string) (*bufio.Reader, error) {
	named, err := htmlindex.Get(strings.NewReplacer("latin-", "latin", "utf16", "utf-16", "cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr").
		Replace(strings.ToLower(encoding)))
	if err != nil && encoding != "" {
		return nil, input.Errorf("--encoding", 0, "%q is not known; use a name such as utf-8, utf-16le, windows-1251, gbk or shift_jis", encoding)
	}
	text := bufio.NewReader(r)
	head, err := text.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fileError(name, err)
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return nil, input.Errorf(name, 0,
			"this is a zip archive, or a workbook other than a sound .xlsx file; save the table as CSV, or unpack it")
	case starts("SQLite format 3\x00"):
		return nil, input.Errorf(name, 0, "this is an SQLite database; export the table as CSV, as with sqlite3 -header -csv")
	case starts("\xfd7zXZ"), starts("7z\xbc\xaf"), starts("BZh91AY"), starts("\x1f\x8b\x08"):
		return nil, input.Errorf(name, 0, "only one layer of gzip or zstd is read; unpack this file first")
	case starts("\xef\xbb\xbf"):
		_, err = text.Discard(3)
		return text, err
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		named = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), named == nil && zeroEveryOther(head, 1):
		named = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case named == nil && zeroEveryOther(head, 0):
		named = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case named == nil && binary(head):
		return nil, input.Errorf(name, 0, "this is not a text file")
	case named == nil:
		return text, nil
	}
	return bufio.NewReader(named.NewDecoder().Reader(text)), nil
}

// zeroEveryOther recognises UTF-16 without a mark by the high bytes of its ASCII.
func zeroEveryOther(head []byte, high int) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+high] == 0 && head[i+1-high] >= '\t' {
			ascii++
		}
	}
	return ascii > len(head)/3
}

// binary reports whether head has too many control codes for text, allowing for NULs as padding.
func binary(head []byte) bool {
	controls := 0
	for _, b := range head {
		if b != 0 && (b < '\t' || (b > '\r' && b < 0x1a)) {
			controls++
		}
	}
	return controls > len(head)/20+1 || bytes.Count(head, []byte{0}) > len(head)*3/4
}

// repair reads each byte that is not UTF-8 as Windows-1252.
func repair(line string) string {
	var fixed strings.Builder
	for line != "" {
		c, size := utf8.DecodeRuneInString(line)
		if c == utf8.RuneError && size == 1 {
			// The five unassigned bytes stay distinct, as in a browser.
			if c = charmap.Windows1252.DecodeByte(line[0]); c == utf8.RuneError {
				c = rune(line[0])
			}
		}
		fixed.WriteRune(c)
		line = line[size:]
	}
	return fixed.String()
}
