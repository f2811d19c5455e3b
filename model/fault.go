package model

import (
	"example.com/pagelab/internal/rule"
	"example.com/pagelab/internal/view"
)

const referenceVerbs = "load store loadw storew fetch touch refs tas"

var (
	ruleHit = mechanism.Say("hit", referenceVerbs, rule.Model,
		"A reference to a page that is in memory and mapped in does not involve the kernel.")
	ruleZeroFill = mechanism.Say("zero-fill", referenceVerbs, rule.Model,
		"Anonymous memory gets a frame of zeros at its first reference, read or write; free frames go lowest first.")
	ruleFileIn = mechanism.Say("file-in", referenceVerbs, rule.Model,
		"A file's page is read from disk at its first reference, and then stays cached for everybody.")
	ruleSwapIn = mechanism.Say("swap-in", referenceVerbs, rule.Model,
		"A page in swap is read back when it is referenced, and keeps its slot until it is freed.")
	ruleMapIn = mechanism.Say("map-in", referenceVerbs, rule.Model,
		"A page that is in memory, but not yet in this page table, costs a minor fault and no disk read.")
	ruleCopy = mechanism.Say("copy-on-write", "store storew touch refs tas fork", rule.Model,
		"The first write to a private page that another process or the file's cache also holds makes a copy.")
	ruleReuse = mechanism.Say("last-owner", "store storew touch refs tas fork", rule.Model,
		"A write to a page whose other owners have gone still faults, but copies nothing.")
	ruleBeyondFile = mechanism.Fail("beyond-file", referenceVerbs+" mmap ftruncate", "SIGBUS", rule.Model,
		"A page that lies wholly beyond the end of its file has nothing behind it.")
	ruleNoMemory = mechanism.Fail("out-of-memory", referenceVerbs, "SIGKILL", rule.Model,
		"When no frame can be freed, because each is locked or needs a swap slot and none is left, the process is killed even if it catches faults.")
)

// A demand is a process's need to have a page in memory.
type demand struct {
	process *process
	mapping *mapping
	vpn     uint64
	cause   view.Cause
}

func (d demand) because(cause view.Cause) demand {
	d.cause = cause
	return d
}

// reach does what hardware and kernel do for a permitted reference. It returns
// the page, in memory and ready for the access, or nil for device memory.
func (m *Machine) reach(p *process, mp *mapping, vpn uint64, write bool) (*page, *outcome) {
	m.counts.referenced++
	m.pulse()
	index := mp.index(vpn)
	id := m.find(mp, index)
	var pg *page
	if id != noPage {
		pg = m.page(id)
	} else if mp.file.isDevice() && (mp.shared || !write) {
		return nil, nil
	}
	if pg != nil && p.isMapped(mp, vpn, pg) && (!write || mp.isWritable(pg)) {
		m.use(pg.frame)
	} else {
		var bad *outcome
		if pg, bad = m.fault(demand{p, mp, vpn, view.Fault}, id, write); bad != nil {
			return nil, bad
		}
	}
	if write {
		m.written(mp, pg)
	}
	return pg, nil
}

func (m *Machine) written(mp *mapping, pg *page) {
	pg.dirty = true
	if !pg.inFile {
		pg.object = mp.anon
	} else if m.sys.undefined != nil {
		m.object(mp.file).stored.Set(m.own, pg.index, m.nextSerial())
	}
}

// fault is the kernel's part of a reference to the page id, which may be noPage.
func (m *Machine) fault(d demand, id pageID, write bool) (*page, *outcome) {
	reads, fileReads := m.diskReads(), m.counts.events[view.FileIn]
	pg, bad := m.resolve(d, id, write)
	if bad != nil {
		return nil, bad
	}
	m.counts.faults++
	m.trace.Faults++
	if m.diskReads() > reads {
		m.counts.major++
		if m.counts.events[view.FileIn] > fileReads {
			m.anticipate(d, pg)
		}
	}
	return pg, nil
}

func (m *Machine) diskReads() int64 {
	return m.counts.events[view.FileIn] + m.counts.events[view.SwapIn]
}

// resolve gets a page into memory and into the page table, copying it if a write needs that.
func (m *Machine) resolve(d demand, id pageID, write bool) (pg *page, bad *outcome) {
	mp := d.mapping
	if id != noPage {
		pg = m.page(id)
	}
	copying := write && (pg != nil && mp.needsCopy(pg) || pg == nil && mp.file != 0 && !mp.shared)
	switch {
	case copying:
		pg, bad = m.copyOnWrite(d, id)
	case pg == nil || !pg.isResident():
		_, pg, bad = m.bringIn(d, id)
	default:
		m.mapIn(d, pg, write)
	}
	if bad != nil {
		return nil, bad
	}
	if write {
		pg.guarded = false
	}
	m.enter(d.process, mp, d.vpn, pg)
	if mp.locking {
		m.lockPage(d.process, d.vpn, m.find(mp, pg.index))
	}
	return pg, nil
}

// mapIn handles a fault on a page that is in memory and needs no copy.
func (m *Machine) mapIn(d demand, pg *page, write bool) {
	m.use(pg.frame)
	kind := view.MapIn
	if write && pg.guarded {
		kind = view.Reuse
	}
	if d.cause == view.Fault && m.tally(kind) {
		m.list(kind, pg, d)
	}
}

// bringIn gives a frame to the page that a demand is for, which has none. id is that page, or noPage.
func (m *Machine) bringIn(d demand, id pageID) (pageID, *page, *outcome) {
	mp, index := d.mapping, d.mapping.index(d.vpn)
	if id == noPage && mp.file != 0 && m.isBeyond(mp.file, index) {
		return noPage, nil, m.beyondFile(d)
	}
	f := m.takeFrame()
	if f == nil {
		return noPage, nil, m.noMemory(d)
	}
	var pg *page
	if id != noPage {
		pg = m.page(id)
	}
	kind := view.ZeroFill
	switch {
	case pg == nil && mp.file != 0:
		id, pg = m.readPage(mp.file, index)
		kind = view.FileIn
	case pg == nil || pg.isBlank() && pg.refs > 1: // zeros need not be shared
		id, pg = m.newPage(mp.anon, index)
	default:
		if pg.object, pg.guarded = mp.anon, pg.refs > 1; pg.slot != noSlot {
			kind = view.SwapIn
		}
	}
	m.install(f, id, pg)
	pg.home = mp.region
	if m.tally(kind) {
		m.list(kind, pg, d)
	}
	return id, pg, nil
}

// copyOnWrite gives a private mapping its own copy of the page id, which may be noPage.
func (m *Machine) copyOnWrite(d demand, id pageID) (*page, *outcome) {
	mp, index := d.mapping, d.mapping.index(d.vpn)
	from := noFrame
	if id != noPage || !mp.file.isDevice() {
		if id != noPage && m.page(id).isResident() {
			m.use(m.page(id).frame)
		} else if loaded, _, bad := m.bringIn(d.because(view.ForCopy), id); bad != nil {
			return nil, bad
		} else {
			id = loaded
		}
		from = m.page(id).frame
	}
	data := m.contents(mp, index) // now, because taking a frame may evict the original
	f := m.takeFrame()
	if f == nil {
		return nil, m.noMemory(d)
	}
	copyID, pg := m.newPage(mp.anon, index)
	pg.data, pg.dirty = data, true
	m.install(f, copyID, pg)
	if m.tally(view.Copy) {
		m.list(view.Copy, pg, d).From = int(from)
	}
	m.moveLocks(d, copyID)
	return pg, nil
}

func (m *Machine) beyondFile(d demand) *outcome {
	file := m.peekObject(d.mapping.file)
	return fail(ruleBeyondFile, "%v shows page %v of %v, which is only %v bytes long.",
		at(m.addrOf(d.vpn)), d.mapping.index(d.vpn), file.name, file.size).giving(Fault, int64(m.addrOf(d.vpn)))
}

func (m *Machine) noMemory(d demand) *outcome {
	return fail(ruleNoMemory, "%v needs a frame, but all %v are taken (%v locked), and %v of %v swap slots are in use.",
		at(m.addrOf(d.vpn)), m.config.Frames, m.lockedFrames, m.slots.Len(), m.config.Swap).giving(Fault, int64(m.addrOf(d.vpn)))
}
