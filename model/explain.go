package model

import (
	"slices"

	"example.com/pagelab/internal/rule"
	"example.com/pagelab/internal/view"
)

// pagingRules gives the rule behind each way to bring a page in, the most telling first.
var pagingRules = []struct {
	kind view.EventKind
	rule *rule.Rule
}{
	{view.Copy, ruleCopy}, {view.Reuse, ruleReuse}, {view.SwapIn, ruleSwapIn},
	{view.FileIn, ruleFileIn}, {view.ZeroFill, ruleZeroFill}, {view.MapIn, ruleMapIn},
}

// citePaging cites the rules of the faults so far, and returns the most telling, or nil.
func (m *Machine) citePaging() (first *rule.Rule) {
	for _, r := range pagingRules {
		if m.trace.Counts[r.kind] > 0 {
			m.cite(r.rule)
			if first == nil {
				first = r.rule
			}
		}
	}
	return first
}

// referenced explains a reference that succeeded.
func (m *Machine) referenced(p *process, addr, length uint64) *outcome {
	pages := m.pagesIn(addr, length)
	pc := p.space.At(pages.lo)
	if pages.len() == 0 {
		return done(ruleHit, "A length of 0 references nothing.")
	}
	m.citeSharing(&pc.Val)
	r, faults := m.citePaging(), m.trace.Faults
	id := m.find(&pc.Val, pc.Val.index(pages.lo))
	switch {
	case slices.Contains(m.trace.Also, ruleHardwareLock):
		return done(ruleHardwareLock, "%v is lock hardware, so the read gave the old value and left the lock set.", at(addr))
	case faults == 0 && id == noPage:
		return done(ruleDevice, "%v is memory of %v.", at(addr), m.peekObject(pc.Val.file).name)
	case faults == 0 && pages.len() == 1:
		return done(ruleHit, "%v is in frame %v and mapped in, so there was no fault.", at(addr), m.peekPage(id).frame)
	case faults == 0:
		return done(ruleHit, "All %v from %v are in memory and mapped in, so there was no fault.", nPages(pages.len()), at(addr))
	case faults > 1 || m.trace.Folded():
		return done(r, "%v of the %v from %v faulted.", faults, nPages(pages.len()), at(addr))
	}
	i := slices.IndexFunc(m.trace.Events, func(e view.Event) bool { return e.Cause == view.Fault })
	return m.faulted(m.trace.Events[i], pc.Val.file != 0)
}

func (m *Machine) faulted(e view.Event, ofFile bool) *outcome {
	addr := at(e.Addr)
	switch {
	case e.Kind == view.ZeroFill:
		return done(ruleZeroFill, "%v had no frame, so the reference faulted and frame %v was filled with zeros.", addr, e.Frame)
	case e.Kind == view.FileIn:
		return done(ruleFileIn, "%v was not in memory, so the reference faulted and page %v of %v was read into frame %v.", addr, e.Index, e.File, e.Frame)
	case e.Kind == view.SwapIn:
		return done(ruleSwapIn, "%v was in swap, so the reference faulted and slot %v was read into frame %v.", addr, e.Slot, e.Frame)
	case e.Kind == view.MapIn:
		return done(ruleMapIn, "%v was already in frame %v, so the fault only had to map it.", addr, e.Frame)
	case e.Kind == view.Reuse:
		return done(ruleReuse, "Nobody else holds %v any more, so the write faulted and kept frame %v without a copy.", addr, e.Frame)
	case e.From < 0:
		return done(ruleCopy, "%v is a private view of a device, so the write faulted and the page was copied to frame %v.", addr, e.Frame)
	case ofFile:
		return done(ruleCopy, "%v is private but had no page of its own, so the write faulted and frame %v was copied to frame %v.", addr, e.From, e.Frame)
	}
	return done(ruleCopy, "%v was still shared since a fork, so the write faulted and frame %v was copied to frame %v.", addr, e.From, e.Frame)
}

// citeSharing adds the rule that says who else sees a mapped file's bytes.
func (m *Machine) citeSharing(mp *mapping) {
	switch {
	case mp.kind != kindMmap || mp.file == 0:
	case mp.shared:
		m.cite(ruleSharedFile)
	default:
		m.cite(rulePrivateFile)
	}
}
