package table_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

type entry struct {
	name string
	rate float64
}

// read reads a table of names and rates a byte at a time, so that every boundary is tried.
func read(text string, options table.Options) ([]entry, []string, error) {
	rows, err := table.NewReader("t.csv", iotest.OneByteReader(strings.NewReader(text)), options)
	if err != nil {
		return nil, nil, err
	}
	name, rate := &table.Column{Role: "name", Names: "name"}, &table.Column{Role: "rate", Names: "mbps rate", Quantity: table.Rates()}
	columns := []*table.Column{name, rate}
	found, err := rows.Header(columns, func() bool { return name.Found() && rate.Found() })
	if err != nil {
		return nil, nil, err
	}
	if !found {
		return nil, nil, rows.Missing(columns, "name,mbps")
	}
	var entries []entry
	for rows.Next() {
		var e entry
		if e.name, err = rows.Name(name); err != nil {
			return nil, nil, err
		}
		if e.rate, err = rows.Amount(rate); err != nil {
			return nil, nil, err
		}
		entries = append(entries, e)
	}
	return entries, rows.Notes(), rows.Err()
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

const clean = "name,mbps\nKüche,12.5\nbig tv,1250.5\n"

func TestEveryWayToSaveATableGivesTheSameRows(t *testing.T) {
	for form, text := range map[string]string{
		"clean":                clean,
		"byte-order mark":      "\ufeff" + clean,
		"UTF-16LE":             encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16BE":             encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16LE, no mark":    encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16BE, no mark":    encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":               encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":         encode(t, charmap.Windows1252, clean),
		"decomposed accent":    strings.ReplaceAll(clean, "ü", "u\u0308"),
		"CRLF":                 strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(clean, "\n", "\r"),
		"no last newline":      strings.TrimSpace(clean),
		"tabs":                 strings.ReplaceAll(clean, ",", "\t"),
		"bars":                 strings.ReplaceAll(clean, ",", "|"),
		"aligned by spaces":    "name     mbps\nKüche    12.5\n\"big tv\" 1250.5\n",
		"decimal commas":       "name;mbps\nKüche;12,5\nbig tv;1.250,5\n",
		"quoted commas":        "name,mbps\nKüche,\"12,5\"\nbig tv,\"1250,5\"\n",
		"thousands":            "name,mbps\nKüche,12.5\nbig tv,\"1,250.5\"\n",
		"Excel's sep line":     "sep=;\nname;mbps\nKüche;12.5\nbig tv;1250.5\n",
		"capitals and spaces":  " NAME , Mbps \n Küche\u00a0, 12.5\n \"big tv\" , 1250.5 \n",
		"empty rows":           "\n,\nname,mbps\n\nKüche,12.5\n,\nbig tv,1250.5\n,\n\n",
		"comments":             "# a, b; c\nname,mbps\n# one, two\nKüche,12.5\n// three\nbig tv,1250.5\n",
		"commented header":     "# " + clean,
		"title":                "Rates, as of May 2024\n\n" + clean,
		"title over semicolon": "Rates, May\nname;mbps\nKüche;12,5\nbig tv;1250,5\n",
		"joined files":         "name,mbps\nKüche,12.5\n\ufeffname,mbps\nbig tv,1250.5\n",
		"other columns":        "note,mbps,name,\n\"two\nlines\",12.5,Küche,\n,1250.5,big tv,\n",
		"unit in the heading":  "name,Rate (kbit/s)\nKüche,12500\nbig tv,1250500\n",
		"units in the cells":   "name,mbps\nKüche,12500 kbit/s\nbig tv,1.2505Gbps\n",
		"exponents":            "name,mbps\nKüche,1.25E+01\nbig tv,12505e-1\n",
	} {
		got, _, err := read(text, table.Options{})
		if assert.NoError(t, err, form) {
			assert.Equal(t, []entry{{"Küche", 12.5e6}, {"big tv", 1250.5e6}}, got, form)
		}
	}
}

func TestAGuessedEncodingIsNotedAndCanBeNamed(t *testing.T) {
	text := encode(t, simplifiedchinese.GBK, "name,mbps\n电视,1\n")
	_, notes, err := read(text, table.Options{})
	require.NoError(t, err)
	assert.Contains(t, strings.Join(notes, "\n"), "line 2 is not UTF-8")

	got, notes, err := read(text, table.Options{Encoding: "GBK"})
	require.NoError(t, err)
	assert.Equal(t, []entry{{"电视", 1e6}}, got)
	assert.Empty(t, notes)
}

func TestANumberWithTwoReadings(t *testing.T) {
	for _, c := range []struct {
		text, flag string
		mbps       float64 // 0 if the file must be refused
	}{
		{"name,mbps\na,1.250", "", 1.25},
		{"name;mbps\na;1,250", "", 1.25},
		{"name;mbps\na;1.250\nb;0,5", "", 1250},
		{"name;mbps\na;1.250\nb;0.5", "", 1.25},
		{"name\tmbps\na\t1,250\nb\t0.5", "", 1250},
		{"name;mbps\na;1.250", "", 0},
		{"name\tmbps\na\t1,250", "", 0},
		{"name;mbps\na;1.250\nb;0.5\nc;0,5", "", 0},
		{"name;mbps\na;1.250", "point", 1.25},
		{"name;mbps\na;1.250", "comma", 1250},
		{"name,mbps\na,12.5", "comma", 0},
	} {
		got, _, err := read(c.text, table.Options{Decimal: c.flag})
		if c.mbps == 0 {
			assert.ErrorContains(t, err, "--decimal", c.text)
		} else if assert.NoError(t, err, c.text) {
			assert.Equal(t, c.mbps*1e6, got[0].rate, c.text)
		}
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const header = "name,mbps\n"
	for text, want := range map[string]string{
		"":                            "t.csv: the file is empty",
		"# nothing\n":                 "only comments",
		"PK\x03\x04rest":              "save the table as CSV",
		strings.Repeat("\x01\x02", 9): "not a text file",
		"who,what\na,1\n":             `t.csv:1: "who,what" does not name the columns`,
		"name,mbps,MBPS\na,1,2\n":     "t.csv:1: two columns are headed",
		"a,1\n" + header + "b,2\n":    "t.csv:1: this looks like data",
		header + "a,-1\n":             `t.csv:2: mbps: "-1" is negative`,
		header + "a,NaN\n":            `t.csv:2: mbps: "NaN" is not a rate`,
		header + "a,1e999\n":          "t.csv:2: mbps: \"1e999\" is too large",
		header + "a,3 parsecs\n":      "is not a rate",
		header + "a,12,5\n":           "t.csv:2: the row has 3 cells",
		header + "a\n":                "t.csv:2: mbps: the cell is empty",
		header + "#REF!,1\n":          "t.csv:2: name: \"#REF!\" is a spreadsheet's error",
		header + "\x1b[0ma,1\n":       "control character",
		header + "\"a,1\nb,2\n":       "t.csv:2: a quote opens and does not close",
		header + "\"a,1\n\"b,2\nc,3":  "t.csv:2: a quote opens and does not close",
		header + strings.Repeat("n", table.MaxName+1) + ",1": "limit of 1000 bytes",
	} {
		_, _, err := read(text, table.Options{})
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for options, want := range map[table.Options]string{
		{Decimal: "dot"}:             "--decimal:",
		{DateOrder: "ydm"}:           "--date-order:",
		{Encoding: "klingon"}:        "--encoding:",
		{Columns: "colour=1"}:        "the roles are name, rate",
		{Columns: "name=1,name=2"}:   "name is given twice",
		{Columns: "rate=throughput"}: `--columns names "throughput"`,
	} {
		_, _, err := read(clean, options)
		assert.ErrorContains(t, err, want)
	}
}

func TestColumnsByHeadingOrNumberLoseNoRow(t *testing.T) {
	for text, columns := range map[string]string{
		"v,who\n5,a\n6,b\n":        "name=WHO,rate=v",
		"v,who\n5000,a\n6000,b\n":  "name=who,rate=v:kbps",
		"5,a\n6,b\n":               "name=2,rate=1",
		"first,second\n5,a\n6,b\n": "name=2,rate=1",
		"name,v\na,5\nb,6\n":       "rate=2",
	} {
		got, _, err := read(text, table.Options{Columns: columns})
		require.NoError(t, err, text)
		assert.Equal(t, []entry{{"a", 5e6}, {"b", 6e6}}, got, text)
	}
}

func TestLinesEndAtAnyLength(t *testing.T) {
	for _, end := range []string{"\n", "\r", "\r\n"} {
		var text strings.Builder
		for length := 1; length < 1100; length++ {
			text.WriteString(strings.Repeat("x", length) + end)
		}
		rows, err := table.NewReader("t", strings.NewReader(text.String()), table.Options{})
		require.NoError(t, err)
		for rows.Next() {
			require.Len(t, rows.Cells()[0], rows.Line())
		}
		assert.Equal(t, 1099, rows.Line())
	}
}

func TestRatesReadBackExactlyAsBareNumbers(t *testing.T) {
	for rate, want := range map[units.Rate]string{0: "0", 1: "0.000001", 9e6: "9", 86.7e6: "86.7", 1e9: "1000", 1234e3: "1.2340"} {
		assert.Equal(t, want, table.Mbps(rate))
	}
	rapid.Check(t, func(t *rapid.T) {
		rate := math.Exp(rapid.Float64Range(0, 34).Draw(t, "log"))
		cell := table.Mbps(units.Rate(rate))
		require.Regexp(t, `^[0-9.]+$`, cell)
		got, _, err := read("name;mbps\na;"+cell, table.Options{})
		require.NoError(t, err)
		require.Equal(t, rate, got[0].rate)
	})
}

func TestTextIsNeverAFormula(t *testing.T) {
	for _, name := range []string{"=1+1", "+1", "-1", "@A1", "#1", "'=1", "#N/A"} {
		assert.Equal(t, "'"+name, table.Text(name))
	}
	for _, name := range []string{"<script>", "tv", "'71", "a=b"} {
		assert.Equal(t, name, table.Text(name))
	}
}

func FuzzNamesReadBack(f *testing.F) {
	for _, name := range []string{"<script>", "=1+1", "'=1", `a "b", c`, "a;b", "#1", "#N/A", "// x", "name", "1,5", "sep=;", "é"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		// Whatever name a file can give must survive being written and read again.
		first, _, err := read("name,mbps\n\""+strings.ReplaceAll(table.Text(cell), `"`, `""`)+"\",1\n", table.Options{})
		if err != nil || len(first) != 1 {
			t.Skip("not a name")
		}
		var text bytes.Buffer
		out := table.NewWriter(&text)
		out.Row("name", "mbps")
		out.Row(table.Text(first[0].name), "1")
		require.NoError(t, out.Flush())
		second, _, err := read(text.String(), table.Options{})
		require.NoError(t, err)
		require.Equal(t, first, second)
	})
}

func FuzzReader(f *testing.F) {
	f.Add(clean, "")
	f.Add("sep=;\ntitle\n\"name\";rate (kbps)\r\n\"a\nb\";1.250,5\n", "rate=2:kbps")
	f.Fuzz(func(t *testing.T, text, columns string) {
		entries, _, err := read(text, table.Options{Columns: columns})
		require.True(t, err == nil || input.IsError(err), fmt.Sprint(err))
		for _, e := range entries {
			require.True(t, e.name != "" && e.rate >= 0 && !math.IsInf(e.rate, 0), e)
		}
	})
}
