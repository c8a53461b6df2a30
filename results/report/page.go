// Package report draws results as an HTML page that opens offline and runs no
// script, with each chart also as an SVG file.
package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"regexp"
	"strings"

	"homenet/internal/format"
	"homenet/internal/outdir"
	"homenet/internal/present/chart"
	"homenet/results"
)

// The names of a report's files within a results folder.
const (
	PageFile    = "report.html"
	ChartFolder = "charts/"
)

// File is one file of a report. Its name is relative to the results folder.
type File struct {
	Name string
	Data []byte
}

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is what the template shows.
type page struct {
	Kicker, Title string
	Answer        string
	Faults        string   // a second headline, on what events did
	Details       []string // sentences after the answer
	Setting       string   // what was run, in a line
	Notices       []string // what a reader must know before trusting the figures
	Caveats       []string // where the model is furthest from a real home
	Sections      []section
	Version       string
}

// section shows whichever of its parts are set, in this order.
type section struct {
	Title   string
	Text    []string
	Lead    []results.Table // before the figures
	Figures []figure
	Tables  []results.Table
	Fold    fold
	Links   []link
	Notes   []string
	Facts   []fact
	Command string
}

type fact struct{ Name, Value string }

// link leads to another page, of which Text says something.
type link struct{ Name, Target, Text string }

// figure is one cell of a section's grid: a chart, or a table in its place.
type figure struct {
	Title, Caption, File string
	SVG                  template.HTML
	Table                *results.Table
	Tall                 bool // it stands beside two other cells
}

// fold holds what stays hidden until the reader asks for it.
type fold struct {
	Label   string
	Figures []figure
	Tables  []results.Table
}

// builder collects the files of a report. The first error sticks.
type builder struct {
	palette chart.Palette
	files   []File
	taken   map[string]bool
	err     error
}

// draw draws a figure over any bands, and keeps its SVG file.
func (b *builder) draw(f results.Figure, bands ...chart.Band) figure {
	return b.drawWith(f, chart.Extras{Bands: bands})
}

func (b *builder) drawWith(f results.Figure, extras chart.Extras) figure {
	drawn, err := b.palette.DrawWith(f, extras)
	if b.err == nil {
		b.err = err
	}
	if drawn.Panels > 1 {
		f.Caption = strings.TrimSpace(f.Caption + " The panels share one scale, and each shows the others' lines in pale grey.")
	}
	for _, names := range drawn.Coinciding {
		f.Caption = strings.TrimSpace(fmt.Sprintf("%s The lines of %s coincide.", f.Caption, format.List(names)))
	}
	if drawn.Omitted > 0 {
		f.Caption = strings.TrimSpace(fmt.Sprintf("%s Values that the axes cannot show, such as 0 on a logarithmic one, "+
			"are left out (%d).", f.Caption, drawn.Omitted))
	}
	return b.keep(f.ID, f.Title, f.Caption, drawn)
}

func (b *builder) keep(id, title, caption string, drawn chart.Chart) figure {
	if b.taken == nil {
		b.taken = map[string]bool{}
	}
	name := ChartFolder + outdir.Slug(id) + ".svg"
	for n := 2; b.taken[name]; n++ {
		name = fmt.Sprintf("%s%s-%d.svg", ChartFolder, outdir.Slug(id), n)
	}
	b.taken[name] = true
	b.files = append(b.files, File{name, drawn.SVG})
	// The chart package has escaped all text in the drawing.
	return figure{Title: title, Caption: caption, File: name, SVG: template.HTML(drawn.SVG), Tall: drawn.Panels > 1}
}

// pageLayout parses a run's page, whose head, tables and figures a study's page shares.
func pageLayout(style string) *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(style) },
		"anchor":  outdir.Slug,
		"numeric": numericColumns,
		"width":   widthClass,
		"class":   cellClass,
		"names":   otherNames,
		"prose":   prose,
	}).Parse(pageTemplate))
}

func (b *builder) addPage(name string, p page) {
	if b.err != nil {
		return
	}
	layout := pageLayout(pageStyle)
	var html bytes.Buffer
	b.err = layout.Execute(&html, p)
	b.files = append(b.files, File{name, html.Bytes()})
}

// phrase matches what reads badly across two lines: a figure with its interval
// and unit, and a short name with a hyphen.
var phrase = regexp.MustCompile(`\b\d[\d.,]*( ± [\d.,]+)? (s|Mbit/s|[kMGT]?B)\b|(--|\b)[a-z]{1,12}-[a-z]{1,12}\b|--[a-z]{1,12}|\b(round \d+|\w+, s)\b`)

// prose escapes text, and keeps each of its phrases on one line.
func prose(text string) template.HTML {
	var html strings.Builder
	done := 0
	for _, at := range phrase.FindAllStringIndex(text, -1) {
		html.WriteString(template.HTMLEscapeString(text[done:at[0]]) + `<span class="whole">` + template.HTMLEscapeString(text[at[0]:at[1]]) + "</span>")
		done = at[1]
	}
	return template.HTML(html.String() + template.HTMLEscapeString(text[done:]))
}
