package model

// The manuals' calls, with their arguments in the manuals' order. Flags are in
// the system's own numbers: see Constant. A call that the system lacks gives ENOSYS.

// Mmap maps a file or anonymous memory. The result is the address, with Length.
func (m *Machine) Mmap(pid int, addr, length uint64, prot, flags, fd, offset int64) Result {
	return m.call(pid, "mmap", func(p *process) *outcome {
		return m.sys.mmap(m, p, mmapArgs{addr, length, prot, flags, fd, offset})
	})
}

// Munmap removes the mappings in a range.
func (m *Machine) Munmap(pid int, addr, length uint64) Result {
	return m.call(pid, "munmap", func(p *process) *outcome { return m.sys.munmap(m, p, addr, length) })
}

// Mprotect sets the protection of a range.
func (m *Machine) Mprotect(pid int, addr, length uint64, prot int64) Result {
	return m.call(pid, "mprotect", func(p *process) *outcome { return m.sys.mprotect(m, p, addr, length, prot) })
}

// Msync saves the modified pages of a range. Berkeley's form has no flags; the others have one value.
func (m *Machine) Msync(pid int, addr, length uint64, flags ...int64) Result {
	return m.call(pid, "msync", func(p *process) *outcome { return m.sys.msync(m, p, addr, length, flags) })
}

// Madvise tells the system how a range will be used.
func (m *Machine) Madvise(pid int, addr, length uint64, behav int64) Result {
	return m.call(pid, "madvise", func(p *process) *outcome { return m.sys.madvise(m, p, addr, length, behav) })
}

// Mincore tells which pages of a range are in memory. The result has a digit
// for each; more than 1,048,576 are EINVAL.
func (m *Machine) Mincore(pid int, addr, length uint64) Result {
	return m.call(pid, "mincore", func(p *process) *outcome { return m.sys.mincore(m, p, addr, length) })
}

// Getpagesize is PageSize as a call.
func (m *Machine) Getpagesize(pid int) Result {
	return m.call(pid, "getpagesize", func(*process) *outcome {
		return done(rulePageSize, "A page has %v bytes.", m.PageSize()).giving(Number, int64(m.PageSize()))
	})
}

// Memcntl locks, unlocks or saves the pages of a range or address space that attr selects.
func (m *Machine) Memcntl(pid int, addr, length uint64, cmd, arg, attr, mask int64) Result {
	return m.call(pid, "memcntl", func(p *process) *outcome { return m.memcntl(p, addr, length, cmd, arg, attr, mask) })
}

// Mctl is Memcntl without selection.
func (m *Machine) Mctl(pid int, addr, length uint64, cmd, arg int64) Result {
	return m.call(pid, "mctl", func(p *process) *outcome { return m.subsumed(p, addr, length, cmd, arg) })
}

// Plock locks or unlocks the text and data of a process.
func (m *Machine) Plock(pid int, op int64) Result {
	return m.call(pid, "plock", func(p *process) *outcome { return m.plock(p, op) })
}

// Mlock locks a range in memory.
func (m *Machine) Mlock(pid int, addr, length uint64) Result {
	return m.call(pid, "mlock", func(p *process) *outcome { return m.sys.mlock(m, p, addr, length) })
}

// Munlock unlocks a range.
func (m *Machine) Munlock(pid int, addr, length uint64) Result {
	return m.call(pid, "munlock", func(p *process) *outcome { return m.sys.munlock(m, p, addr, length) })
}

// Mlockall locks the current mappings, the future ones, or both.
func (m *Machine) Mlockall(pid int, flags int64) Result {
	return m.call(pid, "mlockall", func(p *process) *outcome { return m.sys.mlockall(m, p, flags) })
}

// Munlockall removes all of a process's locks.
func (m *Machine) Munlockall(pid int) Result {
	return m.call(pid, "munlockall", func(p *process) *outcome { return m.sys.munlockall(m, p) })
}

// Segattach adds a segment of a class. The result is its lowest address, with Length.
func (m *Machine) Segattach(pid int, attr int64, class string, va, length uint64) Result {
	return m.call(pid, "segattach", func(p *process) *outcome { return m.segattach(p, attr, class, va, length) })
}

// Segdetach removes the segment that holds an address.
func (m *Machine) Segdetach(pid int, addr uint64) Result {
	return m.call(pid, "segdetach", func(p *process) *outcome { return m.segdetach(p, addr) })
}

// Segfree frees the memory within a span, which stays valid.
func (m *Machine) Segfree(pid int, va, length uint64) Result {
	return m.call(pid, "segfree", func(p *process) *outcome { return m.segfree(p, va, length) })
}

// Rfork is Fork with a choice of what to share. The result is the child's pid, or 0 without RFPROC.
func (m *Machine) Rfork(pid int, flags int64) Result {
	return m.call(pid, "rfork", func(p *process) *outcome { return m.rfork(p, flags) })
}
