package model

// canSave reports whether a dirty page has somewhere to go.
func (m *Machine) canSave(pg *page) bool {
	return pg.inFile || pg.slot != noSlot || m.slots.Len() < m.config.Swap || m.hasReservation(pg)
}

// save writes a dirty page to its file or to swap. It needs canSave.
func (m *Machine) save(pg *page) {
	pg.dirty = false
	m.scheduled.Delete(m.own, uint64(pg.frame))
	if pg.inFile {
		m.writePage(pg)
		return
	}
	if pg.slot == noSlot {
		pg.slot = m.takeSlot(pg)
		m.slots.Set(m.own, uint64(pg.slot), pg.id)
	}
	pg.saved = pg.data
}

// takeSlot returns the slot that was set aside for a page, or else the lowest free one.
func (m *Machine) takeSlot(pg *page) int32 {
	if !m.hasReservation(pg) {
		return int32(m.slots.Free(0))
	}
	o := m.object(pg.object)
	slot := o.reserved.Get(pg.index)
	o.reserved.Delete(m.own, pg.index)
	m.reserved--
	return slot
}

func (m *Machine) freeSlot(slot int32) {
	m.slots.Delete(m.own, uint64(slot))
	m.unstick()
}

func (m *Machine) hasReservation(pg *page) bool {
	if m.reserved == 0 {
		return false
	}
	o := m.peekObject(pg.object)
	return o != nil && o.pages.Get(pg.index) == pg.id && o.reserved.Peek(pg.index) != nil
}

// reserve sets aside a slot for each page of a piece that could need one and
// has none. It reports false if swap runs out.
func (m *Machine) reserve(pc piece) bool {
	mp := &pc.Val
	if mp.anon == 0 {
		return true // its file is its backing store
	}
	if mp.prot&protWrite == 0 {
		for vpn, id := range m.shown(pc) {
			if pg := m.peekPage(id); pg.dirty && !pg.inFile && !m.reserveOne(mp, mp.index(vpn)) {
				return false
			}
		}
		return true
	}
	for index, end := indexes(pc); index < end; index++ {
		if !m.reserveOne(mp, index) {
			return false
		}
	}
	return true
}

func (m *Machine) reserveOne(mp *mapping, index uint64) bool {
	m.pulse()
	o := m.object(mp.anon)
	if id := o.pages.Get(index); id != noPage {
		pg := m.page(id)
		if pg.slot != noSlot && pg.refs == 1 { // the slot of a shared page stays with the other owner
			return true
		}
		pg.object = mp.anon
	}
	if o.reserved.Peek(index) != nil {
		return true
	}
	if m.slots.Len() >= m.config.Swap {
		return false
	}
	slot := m.slots.Free(0)
	m.slots.Set(m.own, slot, noPage)
	o.reserved.Set(m.own, index, int32(slot))
	m.reserved++
	m.unstick()
	return true
}

func (m *Machine) unreserve(id objectID, lo, hi uint64) {
	o := m.object(id)
	for index := range o.reserved.Keys(lo, hi) {
		m.freeSlot(o.reserved.Get(index))
		o.reserved.Delete(m.own, index)
		m.reserved--
	}
}
