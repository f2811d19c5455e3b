package model

// A page-table entry is valid if the process has mapped the page in since the
// page last came into memory. Each such stay has a serial number, and an entry
// remembers the stay that it was made for. So eviction need not hunt for
// entries: they lapse by themselves.
//
// Most pages are mapped by one process only. The first entry of each stay is
// therefore kept in the page itself (mapper and home), and goes with it.

// isMapped reports whether the process has a valid entry for a page.
func (p *process) isMapped(mp *mapping, vpn uint64, pg *page) bool {
	if !pg.isResident() {
		return false
	}
	return pg.mapper == int32(p.pid) && pg.home == mp.region || p.entries.Get(vpn) == pg.stay
}

// enter makes the entry for a page in memory valid.
func (m *Machine) enter(p *process, mp *mapping, vpn uint64, pg *page) {
	if pg.mapper == 0 {
		pg.mapper, pg.home = int32(p.pid), mp.region
	} else if !p.isMapped(mp, vpn, pg) {
		p.entries.Set(m.own, vpn, pg.stay)
	}
}

// forget makes the entries of a range invalid.
func (m *Machine) forget(p *process, r pageRange) {
	for vpn := range p.entries.Keys(r.lo, r.hi) {
		p.entries.Delete(m.own, vpn)
	}
	for mp, id := range m.residentIn(p, r, anyMapping) {
		if pg := m.peekPage(id); pg.mapper == int32(p.pid) && pg.home == mp.region {
			m.page(id).mapper = 0
		}
	}
}

// isWritable reports whether a valid entry lets a store through without a fault.
func (mp *mapping) isWritable(pg *page) bool {
	return !pg.guarded && (mp.shared || !pg.inFile)
}

// needsCopy reports whether a store would have to copy the page first. pg is nil if it is in neither memory nor swap.
func (mp *mapping) needsCopy(pg *page) bool {
	if pg == nil {
		return mp.file != 0 && !mp.shared
	}
	return pg.refs > 1 && !pg.isBlank() || pg.inFile && !mp.shared
}
