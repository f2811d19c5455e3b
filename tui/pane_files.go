package tui

import (
	"fmt"

	"example.com/pagelab/internal/canvas"
	"example.com/pagelab/internal/text"
	"example.com/pagelab/internal/view"
)

// filesPane sets each file's cached pages against its disk, up to most pages
// of each. A program is listed only while it has pages in memory.
func (s *scene) filesPane(width, most int) pane {
	const mostRows = 1000
	var rows []canvas.Line
	urgent, focus := false, 0
	add := func(changed bool, more ...canvas.Line) {
		if changed && !urgent {
			urgent, focus = true, len(rows)+len(more)-1
		}
		rows = append(rows, more...)
	}
	before := map[int]view.File{}
	for f := range s.was.Files() {
		before[f.ID] = f
	}
	subject, _ := s.now.MappingAt(s.subject.pid, s.subject.addr)
	for f := range s.now.Files() {
		if f.Program && f.Cached == 0 {
			continue
		}
		if len(rows) >= mostRows {
			add(false, canvas.Text(plainStyle, " files lists the rest"))
			break
		}
		add(s.fileHeading(f, before[f.ID]))
		var from uint64
		if index := s.subjectPage().Index; f.ID == subject.FileID && index >= uint64(most) {
			from = index - uint64(most)/2
			add(false, canvas.Text(plainStyle, "   …"))
		}
		shown := 0
		for page := range s.now.FilePages(f.ID, from) {
			if shown++; shown > most {
				add(false, canvas.Text(plainStyle, "   …"))
				break
			}
			changed, lines := filePageRows(page, s.was.filePage(f.ID, page.Index), width)
			add(changed, lines...)
		}
	}
	p := listPane("Files", rows)
	p.urgent, p.focus, p.least = urgent, focus, 3
	return p
}

func (s *snapshot) filePage(file int, index uint64) view.FilePage {
	for page := range s.FilePages(file, index) {
		if page.Index == index {
			return page
		}
		break
	}
	return view.FilePage{Index: index, Frame: -1}
}

func (s *scene) fileHeading(now, was view.File) (changed bool, line canvas.Line) {
	changed = now.ID != was.ID || now.Size != was.Size || now.Unlinked != was.Unlinked
	line = changeMark(changed).Join(canvas.Text(titleStyle, now.Name).Cut(24)).Add(plainStyle, " ")
	size := text.Count(int64(now.Size), "byte")
	if page := s.now.totals.PageSize; now.Size > 0 && now.Size%page == 0 {
		size = s.now.sizeName(now.Size / page)
	}
	line = line.Add(standOut(plainStyle, now.Size != was.Size), size)
	if now.Unlinked {
		line = line.Add(plainStyle, ", ").Add(standOut(canvas.Red, !was.Unlinked), "unlinked")
	}
	return changed, line
}

// filePageRows puts the cache beside the disk, or above it in a narrow pane.
func filePageRows(now, was view.FilePage, width int) (changed bool, rows []canvas.Line) {
	recached := now.Frame != was.Frame || now.Cache != was.Cache || now.Dirty != was.Dirty || now.Stale != was.Stale
	changed = recached || now.Disk != was.Disk
	label := changeMark(changed).Add(plainStyle, fmt.Sprintf(" %d ", now.Index))
	state, style := "", goodStyle
	switch {
	case now.Stale:
		state, style = " stale", alarmStyle
	case now.Dirty:
		state, style = " dirty", dirtyStyle
	}
	room, beside := width-label.Width(), width >= 50
	if beside {
		room = min(room/2, 36)
	}
	cache := canvas.Text(plainStyle, "cache ")
	if now.Frame < 0 {
		cache = cache.Add(standOut(plainStyle, recached), "-")
	} else {
		cache = cache.Add(standOut(style, recached), quoteBytes(now.Cache, room)).Cut(room-len(state)-1).Add(style, state)
	}
	disk := canvas.Text(plainStyle, "disk  ").Add(standOut(plainStyle, now.Disk != was.Disk), quoteBytes(now.Disk, room)).Cut(room)
	indent := label.Width()
	if beside {
		return changed, []canvas.Line{label.Join(cache).Pad(indent + room).Join(disk)}
	}
	return changed, []canvas.Line{label.Join(cache), canvas.Line(nil).Pad(indent).Join(disk)}
}
