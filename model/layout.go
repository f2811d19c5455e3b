package model

// A layout places things in a system's address spaces. All are byte addresses.
type layout struct {
	text     uint64 // where the program starts
	stackTop uint64
	top      uint64 // the end of the address space
}

const (
	twoGiB     = 1 << 31
	stackPages = 4

	mmapBase = 0x10000000 // leaves the bss room to grow

	// The system picks an address between these last, so that scenarios can
	// count on fixed addresses there.
	keptLow, keptHigh = 0x20000000, 0x60000000
)

var oldLayout = layout{text: 0x10000, stackTop: twoGiB, top: twoGiB}

// top returns the first page beyond the address space.
func (m *Machine) top() uint64 { return m.pageOf(m.sys.layout.top) }

func (m *Machine) textStart() uint64 { return m.pagesFor(m.sys.layout.text) }

func (m *Machine) stackRange() pageRange {
	top := m.pageOf(m.sys.layout.stackTop)
	return pageRange{top - stackPages, top}
}

// isFree reports whether a mapping could go at r without replacing another.
func (m *Machine) isFree(p *process, r pageRange) bool {
	return r.lo > 0 && r.hi <= m.top() && !p.space.Overlaps(r.lo, r.hi)
}

// place picks a range for a mapping: the hinted one if that is free, or else the lowest.
func (m *Machine) place(p *process, hint, pages uint64) (r pageRange, ok bool) {
	if r = (pageRange{hint, hint + pages}); m.isFree(p, r) {
		return r, true
	}
	l := m.sys.layout
	return m.search(p.space.Lowest, pages,
		zone{mmapBase, keptLow}, zone{keptHigh, l.stackTop}, zone{mmapBase, l.stackTop},
		zone{mmapBase, l.top}, zone{l.text, l.top})
}

// placeHigh picks the highest free range below the stack.
func (m *Machine) placeHigh(p *process, pages uint64) (r pageRange, ok bool) {
	l := m.sys.layout
	return m.search(p.space.Highest, pages,
		zone{keptHigh, l.stackTop}, zone{l.text, keptLow}, zone{l.text, l.stackTop})
}

// A zone is a range of byte addresses.
type zone struct{ lo, hi uint64 }

func (m *Machine) search(find func(lo, hi, size uint64) (uint64, bool), pages uint64, zones ...zone) (pageRange, bool) {
	for _, z := range zones {
		if start, ok := find(m.pagesFor(z.lo), m.pageOf(z.hi), pages); ok {
			return pageRange{start, start + pages}, true
		}
	}
	return pageRange{}, false
}

// pagesIn returns the pages that [addr, addr+length) reaches into. Page numbers
// have room for a range that wraps around 64 bits: it ends beyond the top.
func (m *Machine) pagesIn(addr, length uint64) pageRange {
	lo := m.pageOf(addr)
	if length == 0 {
		return pageRange{lo, lo}
	}
	return pageRange{lo, lo + m.pageOf(length) + m.pagesFor(m.offsetIn(addr)+m.offsetIn(length))}
}
