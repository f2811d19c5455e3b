package model

// A Ref is one entry of a reference string.
type Ref = struct {
	Page  uint64 // counted from the string's address
	Write bool
}

// Refs plays a reference string. The result is the number of faults.
func (m *Machine) Refs(pid int, addr uint64, refs []Ref) Result {
	return m.as(pid, func(p *process) *outcome { return m.playRefs(p, addr, refs, len(refs)) })
}

// playRefs plays the first n of refs.
func (m *Machine) playRefs(p *process, addr uint64, refs []Ref, n int) *outcome {
	if m.policy == policyOPT {
		m.victims.future = m.lookAhead(p, addr, refs)
		defer func() { m.victims.future = nil }()
	}
	cut := m.newShortcut(p, addr, n)
	for i, ref := range refs[:n] {
		pg := cut.lookup(ref)
		if pg == nil || !m.referAgain(&cut.demand, pg, ref.Write) {
			var bad *outcome
			if _, pg, bad = m.reference(p, m.refAddr(addr, ref), 1, accessFor(ref.Write)); bad != nil {
				return bad
			}
			cut.remember(ref, pg)
		}
		if m.victims.future != nil && pg != nil {
			m.victims.future.passed(i, pg)
		}
	}
	m.citePaging()
	return done(policyRules[m.policy], "%v of %v references faulted, with %v frames.",
		m.trace.Faults, n, m.config.Frames).giving(Number, m.trace.Faults)
}

// refAddr returns the address of a reference; one that would wrap around stays unmapped.
func (m *Machine) refAddr(addr uint64, ref Ref) uint64 {
	if ref.Page > m.pageOf(^addr) {
		return ^uint64(0)
	}
	return addr + m.addrOf(ref.Page)
}

func (m *Machine) locateRef(p *process, addr uint64, ref Ref) (vpn uint64, pc *piece) {
	vpn = m.pageOf(m.refAddr(addr, ref))
	return vpn, p.space.At(vpn)
}
