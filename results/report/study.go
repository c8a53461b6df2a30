package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"maps"
	"slices"
	"strings"

	"homenet/internal/outdir"
	"homenet/internal/present/chart"
	"homenet/results"
)

// A study's page adds to the tables, figures and style of a run's.
var (
	//go:embed study.html
	studyTemplate string
	//go:embed study.css
	studyStyle string
)

// studyPage is what the study's template shows.
type studyPage struct {
	results.Study
	Version  string
	Notices  []string
	Sections []studySection
}

// studySection shows whichever of its parts are set, in this order.
type studySection struct {
	Title, Text string
	Link        string // to a page with more
	Claims      []results.Claim
	Command     string
	Figures     []figure
	Tables      []results.Table
	Notes       []string
	Facts       []fact
	Folds       []studySection // hidden until the reader asks for them
}

// Study draws a study's page and charts. An overview gets a further page for each of its parts.
func Study(saved *results.SavedStudy) ([]File, error) {
	var b builder
	front := b.layOutStudy(saved, saved.Study, "")
	if len(saved.Parts) > 0 {
		front.Findings, front.Sections = []string{saved.Tally()}, nil
		for _, part := range saved.Parts {
			b.palette = chart.Palette{}
			b.addStudyPage(PartFile(part.Name), b.layOutStudy(saved, part, part.Name))
			front.Sections = append(front.Sections,
				studySection{Title: part.Title, Text: part.Answer, Link: PartFile(part.Name), Claims: part.Claims})
		}
		front.Sections = append(front.Sections, repeatSection(saved, saved.Study))
	}
	if !saved.Complete {
		front.Notices = append(front.Notices, "Incomplete: the work stopped early, and this page shows only what had finished.")
	}
	b.addStudyPage(PageFile, front)
	return b.files, b.err
}

// PartFile returns the name of the page of one study among several.
func PartFile(study string) string { return "report-" + outdir.Slug(study) + ".html" }

// layOutStudy lays out one study, whose charts' names start with prefix.
func (b *builder) layOutStudy(saved *results.SavedStudy, study results.Study, prefix string) studyPage {
	p := studyPage{Study: study, Version: saved.Version, Notices: slices.Clone(study.Warnings)}
	if study.Quick {
		p.Notices = append(p.Notices, results.QuickNotice)
	}
	lead, figures := studySection{Title: "The paper's figures"}, studySection{Title: "Figures"}
	if study.Source == "" {
		lead.Title = "At a glance"
	}
	for _, f := range study.Figures {
		drawn := b.drawStudyFigure(f, prefix)
		switch {
		case f.Lead:
			lead.Figures = append(lead.Figures, drawn)
		case f.Topic != "":
			fold := figures.fold(f.Topic)
			fold.Figures = append(fold.Figures, drawn)
		default:
			figures.Figures = append(figures.Figures, drawn)
		}
	}
	if len(lead.Figures) > 0 {
		figures.Title = "More figures"
	}
	claims := studySection{Title: "Claims", Text: study.Tally() + " Open a claim for its measurement and its rule.", Claims: study.Claims}
	tables, notes := studySection{Title: "Tables", Tables: study.Tables}, studySection{Title: "Assumptions and notes", Notes: study.Notes}
	if len(study.Claims) > 0 {
		// The claims give the findings, so the tables are only for looking up.
		tables.Tables = nil
		for _, table := range study.Tables {
			fold := tables.fold(table.Title)
			table.Title = ""
			fold.Tables = append(fold.Tables, table)
		}
	}
	for _, s := range []studySection{lead, claims, figures, tables, notes} {
		if len(s.Claims)+len(s.Figures)+len(s.Tables)+len(s.Notes)+len(s.Folds) > 0 {
			p.Sections = append(p.Sections, s)
		}
	}
	p.Sections = append(p.Sections, repeatSection(saved, study))
	return p
}

// fold returns the section's fold of that title, which it adds if there is none.
func (s *studySection) fold(title string) *studySection {
	i := slices.IndexFunc(s.Folds, func(fold studySection) bool { return fold.Title == title })
	if i < 0 {
		i = len(s.Folds)
		s.Folds = append(s.Folds, studySection{Title: title})
	}
	return &s.Folds[i]
}

func (b *builder) drawStudyFigure(f results.Figure, prefix string) figure {
	if !strings.HasPrefix(f.ID, prefix) {
		f.ID = prefix + "-" + f.ID
	}
	var bands []chart.Band
	for _, band := range f.Bands {
		bands = append(bands, chart.Band{From: band.From, To: band.To, Label: band.Label})
	}
	return b.draw(f, bands...)
}

func repeatSection(saved *results.SavedStudy, study results.Study) studySection {
	var facts []fact
	for _, name := range slices.Sorted(maps.Keys(study.Parameters)) {
		facts = append(facts, fact{name, study.Parameters[name]})
	}
	facts = append(facts, fact{"homenet version", saved.Version})
	return studySection{Title: "Repeat it", Command: saved.Command, Folds: []studySection{{Title: "Parameters", Facts: facts}}}
}

func (b *builder) addStudyPage(name string, p studyPage) {
	if b.err != nil {
		return
	}
	shared := pageLayout(pageStyle + studyStyle)
	var html bytes.Buffer
	b.err = template.Must(shared.New("study").Parse(studyTemplate)).Execute(&html, p)
	b.files = append(b.files, File{name, html.Bytes()})
}
