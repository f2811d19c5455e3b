package tui

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"strings"

	"example.com/pagelab/internal/interp"
	"example.com/pagelab/internal/script"
	"example.com/pagelab/internal/text"
)

//go:embed board_html.html
var pageTemplate string

// The size of the board on a web page, and what keeps the page small.
const (
	slideWidth, slideHeight = 120, 32

	mostSlides      = 500
	mostTurns       = 8   // slides for one line of a loop
	mostRefSlides   = 64  // for one reference string
	mostOutputLines = 100 // of views and explanations on one slide
	mostTextWidth   = 500 // bytes of a caption or an output line
)

// A slide is one step of the web page.
type slide struct {
	Rows    []int  `json:"rows"` // in slideShow.Lines
	Caption string `json:"caption,omitempty"`
	Next    string `json:"next"`
	Output  string `json:"output,omitempty"`
}

// A slideShow gathers the slides of a running scenario.
type slideShow struct {
	Name   string
	Width  int
	Slides []slide
	Lines  []json.RawMessage // each distinct line of the board once

	index   map[string]int // in Lines
	turns   map[script.Pos]int
	board   *board
	shown   *interp.Interp // on the last slide
	caption string
	fresh   bool // the caption is on no slide yet
	output  []string
	unshown int // commands since the last slide
}

// WriteHTML runs a scenario, and writes one self-contained web page that steps
// through it. It is for pagelab's own export command, and takes an internal type.
func WriteHTML(w io.Writer, name, scenario string, opts interp.Options) error {
	stmts, err := interp.Parse(name, scenario)
	if err != nil {
		return err
	}
	in, err := interp.New(opts)
	if err != nil {
		return err
	}
	in.Load(stmts)
	show := &slideShow{Name: text.Safe(name), Width: slideWidth, index: map[string]int{}, turns: map[script.Pos]int{}, board: newBoard()}
	show.board.keyless = true
	if err := show.run(in); err != nil {
		return err
	}
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(w, show)
}

// run makes a slide for each command. Captions go with the command after them.
func (s *slideShow) run(in *interp.Interp) error {
	for {
		next := in.Next()
		if len(s.Slides) == 0 && (next == nil || next.Verb != "say" && next.Verb != "system") {
			s.add(in)
		}
		step, err := in.Step()
		if err != nil {
			return err
		}
		if step == nil {
			break
		}
		s.take(in, step)
	}
	if s.unshown > 0 || s.fresh || len(s.Slides) == 0 {
		s.add(in)
	}
	return nil
}

func (s *slideShow) take(in *interp.Interp, step *interp.Step) {
	if step.Stmt.Verb == "say" {
		if s.fresh && len(s.caption) < mostTextWidth {
			s.caption += "\n" + clip(step.Caption)
		} else {
			s.caption, s.fresh = clip(step.Caption), true
		}
		return
	}
	s.unshown++
	if step.Aside == nil || step.Explained {
		s.board.record(in, step)
	}
	if len(s.Slides) == 0 {
		return
	}
	if len(s.Slides) >= mostSlides {
		s.caption, s.fresh = fmt.Sprintf("A page holds %d steps. This is how the scenario ends.", mostSlides), true
		return
	}
	if s.turns[step.Stmt.Pos]++; s.turns[step.Stmt.Pos] > mostTurns {
		return
	}
	for _, lines := range [][]string{step.Table, step.Aside} {
		for _, line := range lines[:min(len(lines), mostOutputLines)] {
			s.output = append(s.output, clip(line))
		}
		if rest := len(lines) - mostOutputLines; rest > 0 {
			s.output = append(s.output, "… and "+text.Count(rest, "more line"))
		}
	}
	if step.Refs != nil && s.board.refs != nil {
		s.addRefs(in)
	}
	s.add(in)
}

// add makes a slide of the machine as it is now.
func (s *slideShow) add(in *interp.Interp) {
	now := in.Clone()
	s.board.show(s.shown, now)
	status, next := "", "The end."
	if s.unshown > 1 && len(s.Slides) > 0 {
		status = text.Count(s.unshown, "command") + " in this step"
	}
	if stmt := upcoming(in); stmt != nil {
		next = "Next: " + clip(strings.TrimPrefix(stmt.Prefix+": "+stmt.Text, ": "))
	}
	s.draw(s.board, status, next)
	s.Slides[len(s.Slides)-1].Output = strings.Join(s.output, "\n")
	s.shown, s.output, s.unshown, s.fresh = now, nil, 0, false
}

// upcoming looks past the captions to the next command.
func upcoming(in *interp.Interp) *script.Stmt {
	const mostCaptions = 16
	ahead := in.Clone()
	for range mostCaptions {
		if stmt := ahead.Next(); stmt == nil || stmt.Verb != "say" {
			return stmt
		}
		if _, err := ahead.Step(); err != nil {
			break // the run itself will report it
		}
	}
	return ahead.Next()
}

// addRefs makes a slide for each of the first references of a string.
func (s *slideShow) addRefs(in *interp.Interp) {
	b := s.board.clone()
	b.show(nil, in)
	b.refs.measure()
	b.look = &look{at: lookRefs, refs: b.refs}
	for b.look.played = 1; b.look.played <= min(b.refs.length, mostRefSlides) && len(s.Slides) < mostSlides; b.look.played++ {
		s.draw(b, "", "Next: the rest of the reference string")
	}
}

func (s *slideShow) draw(b *board, status, next string) {
	added := slide{Caption: s.caption, Next: next}
	for _, line := range b.draw(slideWidth, slideHeight, status) {
		runs, _ := json.Marshal(line) // numbers and strings always encode
		i, seen := s.index[string(runs)]
		if !seen {
			i, s.index[string(runs)], s.Lines = len(s.Lines), len(s.Lines), append(s.Lines, runs)
		}
		added.Rows = append(added.Rows, i)
	}
	s.Slides = append(s.Slides, added)
}

// clip shortens a scenario's text to what a slide can hold.
func clip(s string) string {
	if len(s) > mostTextWidth {
		s = strings.ToValidUTF8(s[:mostTextWidth], "") + "…"
	}
	return text.Safe(s)
}
