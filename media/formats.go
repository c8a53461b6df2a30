package media

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/table"
)

// format is a kind of file of requests.
type format struct {
	name      string
	anonymous bool                // it never names viewers
	clipName  func(string) string // takes the clip from its cell; nil takes the whole cell
}

var tableFormat = format{name: "a table of requests"}

const (
	jellyfin        = "Jellyfin's playback report"
	netflixActivity = "Netflix's viewing activity"
)

// preset is a format that has no header, with its columns in order.
type preset struct {
	format
	layout []*table.Column
}

// knownFormat recognises the files that other programs write without a header.
func (f *requestFile) knownFormat() (preset, bool) {
	first, size := f.rows.First(), f.measures[sizeOf]
	isDotted := func(cell string) bool { return strings.Count(cell, ".") == 3 }
	bracket := slices.IndexFunc(first, func(cell string) bool { return strings.HasPrefix(cell, "[") })
	switch {
	case f.rows.IsLog() && (bracket == 3 || bracket == 4): // 4 if the virtual host comes first
		layout := append(make([]*table.Column, bracket-3), f.viewer, nil, nil, f.time, nil, f.clip, f.status, size)
		return preset{format{name: "a web server's access log", clipName: requestedPath}, layout}, true
	case f.rows.IsLog() && len(first) > 0 && table.Numeric(first[0]):
		return preset{format{name: "Squid's access log"}, []*table.Column{f.time, nil, f.viewer, f.status, size, f.method, f.clip}}, true
	case len(first) == 6 && table.Numeric(first[0]) && isDotted(first[1]) && isDotted(first[2]):
		umass := format{name: "a UMass YouTube trace, in which every type of request counts", clipName: youTubeID}
		return preset{umass, []*table.Column{f.time, nil, f.viewer, nil, f.clip, nil}}, true
	case len(first) == 9 && (strings.HasPrefix(first[5], "Direct") || strings.HasPrefix(first[5], "Transcode")) && f.hasNoHeader(first):
		return preset{format{name: jellyfin}, []*table.Column{f.time, nil, f.clip, f.preview, nil, nil, nil, f.viewer, f.played}}, true
	}
	return preset{}, false
}

func (f *requestFile) hasNoHeader(first []string) bool {
	return slices.Equal(first, f.rows.Sample()[0])
}

// usePreset follows --columns alone if that names enough, and else lets it amend the preset.
func (f *requestFile) usePreset(p preset) error {
	f.format = p.format
	found, err := f.rows.Header(f.all, func() bool { return f.saysWhat() && f.saysWhen() })
	if err != nil || (found && !f.rows.IsLog()) {
		return err
	}
	if found { // the user's choice of columns stands, but failed requests are still no viewings
		for i, c := range p.layout {
			if c != f.status && c != f.method && c != f.viewer {
				p.layout[i] = nil
			}
		}
	}
	if err := f.rows.Preset(f.all, p.layout...); err != nil {
		return err
	}
	var roles []string
	for _, c := range f.usedColumns() {
		roles = append(roles, fmt.Sprintf("%s=%d", c.Role, c.Place()))
	}
	f.rows.Notef("read as %s, with the columns %s; --columns changes them", p.name, strings.Join(roles, ","))
	return nil
}

// requestedPath takes /a.mp4 from "GET /a.mp4 HTTP/1.1".
func requestedPath(request string) string {
	if words := strings.Fields(request); len(words) > 1 {
		return words[1]
	}
	return request
}

// youTubeID drops the parameters that the trace leaves on some ids.
func youTubeID(cell string) string {
	id, _, _ := strings.Cut(cell, "&")
	return id
}

// recogniseExport names a service's export by its headings.
func (f *requestFile) recogniseExport() {
	switch {
	case f.rows.Heads("supplementalvideotype latestbookmark"):
		f.format.name = netflixActivity
	case f.rows.Heads("playduration") && f.rows.Heads("playbackmethod itemtype"):
		f.format.name = jellyfin
	case len(f.rows.Headings()) == 2 && f.clip.Is("title") && f.date.Found():
		f.format = format{name: "Netflix's viewing history", anonymous: true}
	}
}

// useIDs reads a file of one column.
func (f *requestFile) useIDs() error {
	f.format = format{name: "a list of ids, one request a line", anonymous: true}
	if err := f.rows.Preset(f.all, f.clip); err != nil {
		return err
	}
	f.rows.SkipHeading(f.clip)
	return nil
}

// guessThreeColumns reads three columns without a header, if their content shows what they are.
func (f *requestFile) guessThreeColumns(sample [][]string) bool {
	first := f.rows.First()
	if len(first) != 3 || first[0] == "" || first[0][0] > '9' {
		return false
	}
	if f.looksLikeSizes(sample) && f.rows.Assume(f.time, f.clip, f.measures[sizeOf]) == nil {
		f.format = format{name: "a cache trace of time, id and size", anonymous: true}
		f.rows.Notef("there is no header, and the third column goes with the second, so they are read as time,clip,size; " +
			"for a log of viewers give --columns time=1,device=2,clip=3")
		return true
	}
	mayBeRound := len(first[0]) <= 8 && strings.Trim(first[0], "0123456789") == ""
	if mayBeRound || f.rows.Assume(f.time, f.viewer, f.clip) != nil {
		return false
	}
	f.format = format{name: "three columns without a header"}
	f.rows.Notef("there is no header, so the columns are read as time,device,clip; for a cache trace give --columns time=1,clip=2,size=3")
	return true
}

// looksLikeSizes tells time,id,size from time,device,clip. An id keeps its
// size, but a device asks for many clips.
func (f *requestFile) looksLikeSizes(sample [][]string) bool {
	const (
		leastLargest  = 512 // bytes; smaller numbers throughout are more likely clips
		mostlyUnequal = 0.1
	)
	sizes, largest := map[string]string{}, uint64(0)
	repeats, changes, devices := 0, 0, 0
	for _, row := range sample {
		if len(row) != 3 {
			continue
		}
		size, err := strconv.ParseUint(row[2], 10, 64)
		if err != nil {
			return false
		}
		largest = max(largest, size)
		if slices.Contains(f.options.Devices, row[1]) && !table.Numeric(row[1]) {
			devices++
		}
		if previous, seen := sizes[row[1]]; seen {
			repeats++
			if previous != row[2] {
				changes++
			}
		}
		sizes[row[1]] = row[2]
	}
	return largest >= leastLargest && devices == 0 && len(sizes) > 1 && float64(changes) <= mostlyUnequal*float64(repeats)
}

// whyNotAViewing returns the reason to leave the row out, or "" if there is none.
func (f *requestFile) whyNotAViewing() string {
	clip := f.rows.Cell(f.clip)
	switch {
	case clip == "" && f.rows.Reaches(f.clip) && f.rows.Cell(f.series) == "":
		return "no clip is named"
	case f.preview.Found() && f.isPreview():
		return "a trailer or preview is not a viewing; --columns preview=none keeps such rows"
	case f.status.Found() && !f.succeeded():
		return "only a GET with a status from 200 to 299 fetches a clip; --columns status=none keeps the others"
	}
	return ""
}

// isPreview reads a column that is filled only for previews, or one that gives every row's type.
func (f *requestFile) isPreview() bool {
	kind := strings.ToLower(f.rows.Cell(f.preview))
	if f.preview.Is("supplementalvideotype") || (f.preview.Chosen && !f.preview.Is("itemtype mediatype videotype type kind")) {
		return !slices.Contains([]string{"", "0", "false", "no", "-"}, kind) && !table.IsMissing(kind)
	}
	return slices.Contains([]string{"trailer", "teaser", "preview"}, kind)
}

// succeeded reads a status such as 200 or TCP_HIT/200, and the method beside it or before the path.
func (f *requestFile) succeeded() bool {
	status := f.rows.Cell(f.status)
	status = status[strings.LastIndexByte(status, '/')+1:]
	isGet := true
	if f.method.Found() {
		isGet = f.rows.Cell(f.method) == "GET"
	} else if f.rows.IsLog() && f.format.clipName != nil {
		isGet = strings.HasPrefix(f.rows.Cell(f.clip), "GET ")
	}
	return isGet && len(status) == 3 && status[0] == '2'
}
