package results

// FigureKind says how a figure's series are drawn.
type FigureKind string

// The kinds of figure.
const (
	Lines   FigureKind = "lines"
	Scatter FigureKind = "scatter"
	// Bars groups one bar a series at each of XNames; a point's X is its index there.
	Bars FigureKind = "bars"
	// Heat has one row a series and one column for each of XNames; Y is the cell's value.
	Heat FigureKind = "heat"
)

// Figure is the data of one chart.
type Figure struct {
	ID      string     `json:"id"` // the SVG file's name: letters, digits and hyphens
	Kind    FigureKind `json:"kind"`
	Title   string     `json:"title"`
	Caption string     `json:"caption,omitempty"`
	XLabel  string     `json:"x_label"`
	YLabel  string     `json:"y_label"`
	XNames  []string   `json:"x_names,omitempty"`
	LogX    bool       `json:"log_x,omitempty"`
	LogY    bool       `json:"log_y,omitempty"`
	Series  []Series   `json:"series"`
	// ValueLabel says what the colours of a Heat figure measure; its XLabel and YLabel name columns and rows.
	ValueLabel string `json:"value_label,omitempty"`
	// Note is written at the top of the drawing, so that its SVG file says under which settings it holds.
	Note string `json:"note,omitempty"`
	// Stacked piles the series of a Bars figure on each other.
	Stacked bool `json:"stacked,omitempty"`
	// Diagonal gives both axes of a Scatter figure one range and draws the line y = x.
	Diagonal bool `json:"diagonal,omitempty"`
	// NonNegative cuts error bars off at 0, for a quantity that cannot be less.
	NonNegative bool `json:"non_negative,omitempty"`
	// Steps makes each value of a Lines figure hold until the next point.
	Steps bool `json:"steps,omitempty"`
	// ScaleTo is a value that a Heat figure's colours must reach, so that several can share a scale.
	ScaleTo float64 `json:"scale_to,omitempty"`
	// Bands shade ranges of the values of a Lines, Scatter or Bars figure.
	Bands []Band `json:"bands,omitempty"`
	// Lead puts a study's figure before its claims.
	Lead bool `json:"lead,omitempty"`
	// Topic folds a study's figure away, with the others of that topic.
	Topic string `json:"topic,omitempty"`
}

// Band is a marked range of values, such as what a paper claims.
type Band struct {
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Label string  `json:"label"`
}

// Series is one line, set of bars or row of a figure.
type Series struct {
	Name   string  `json:"name"`
	Points []Point `json:"points"`
	// Muted draws the series in grey: it is a yardstick or a remainder.
	Muted bool `json:"muted,omitempty"`
}

// Point is one value of a series. An undefined Y is not drawn.
type Point struct {
	X    float64 `json:"x"`
	Y    Number  `json:"y"`
	CI95 Number  `json:"ci95"` // half-width; 0 or undefined draws no error bar
	// Label is written beside the point, or in a Heat cell in place of its value.
	Label string `json:"label,omitempty"`
}
