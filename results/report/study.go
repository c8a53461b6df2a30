package report

import (
	"maps"
	"slices"
	"strings"

	"homenet/internal/chart"
	"homenet/internal/outdir"
	"homenet/results"
)

// Study draws a study's page and charts. An overview gets a further page for each of its parts.
func Study(saved *results.SavedStudy) ([]File, error) {
	var b builder
	front := b.studyPage(saved, saved.Study, "")
	if len(saved.Parts) > 0 {
		var overview []section
		for _, part := range saved.Parts {
			b.palette = chart.Palette{}
			b.addPage(PartFile(part.Name), b.studyPage(saved, part, part.Name))
			overview = append(overview, section{Title: part.Title, Text: []string{part.Answer}, Link: PartFile(part.Name), Claims: part.Claims})
		}
		front.Sections = append(overview, front.Sections[len(front.Sections)-1])
	}
	if !saved.Complete {
		front.Notices = append(front.Notices, "Incomplete: the work stopped early, and this page shows only what had finished.")
	}
	b.addPage(PageFile, front)
	return b.files, b.err
}

// PartFile returns the name of the page of one study among several.
func PartFile(study string) string { return "report-" + outdir.Slug(study) + ".html" }

// studyPage lays out one study, whose charts' names start with prefix.
func (b *builder) studyPage(saved *results.SavedStudy, study results.Study, prefix string) page {
	p := page{Kicker: study.Name, Title: study.Title, Source: study.Source, Answer: study.Answer, Version: saved.Version}
	if study.Quick {
		p.Notices = append(p.Notices, results.QuickNotice)
	}
	if len(study.Claims) > 0 {
		p.Details = []string{study.Tally()}
		p.Sections = append(p.Sections, section{Title: "Claims", Claims: study.Claims})
	}
	if len(study.Figures) > 0 {
		figures := section{Title: "Figures"}
		for _, f := range study.Figures {
			if !strings.HasPrefix(f.ID, prefix) {
				f.ID = prefix + "-" + f.ID
			}
			figures.Figures = append(figures.Figures, b.draw(f))
		}
		p.Sections = append(p.Sections, figures)
	}
	if len(study.Tables) > 0 {
		p.Sections = append(p.Sections, section{Title: "Tables", Tables: study.Tables})
	}
	if len(study.Notes) > 0 {
		p.Sections = append(p.Sections, section{Title: "Assumptions and notes", Notes: study.Notes})
	}
	repeat := section{Title: "Repeat it", Command: saved.Command}
	for _, name := range slices.Sorted(maps.Keys(study.Parameters)) {
		repeat.Facts = append(repeat.Facts, fact{name, study.Parameters[name]})
	}
	repeat.Facts = append(repeat.Facts, fact{"homenet version", saved.Version})
	p.Sections = append(p.Sections, repeat)
	return p
}
