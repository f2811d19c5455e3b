package model

import (
	"container/heap"
	"math"
	"slices"
)

const (
	never  = math.MaxInt32 // as a next reference
	absent = -1            // as a place in the heap
)

// A lookahead is what OPT knows while a reference string runs. It keeps the
// frames in a heap, with the best victim on top.
type lookahead struct {
	following []int32           // for each reference: the next one to the same page
	upcoming  map[pageKey]int32 // for each page: its first reference; for a file's, its next
	originals map[int]int32     // for a write that copies a file's page: the next reference to the original
	now       int               // the reference being played
	heap      []prospect
	place     []int      // each frame's place in heap
	stuck     []prospect // taken out of the heap, as they could not be evicted
	clock     int
}

// A pageKey tells pages apart, since two addresses may show the same one.
type pageKey struct {
	object objectID
	index  uint64
}

type prospect struct {
	frame   int32
	next    int32 // the next reference to its page
	lastUse int   // breaks ties
}

func (l *lookahead) Len() int { return len(l.heap) }

func (l *lookahead) Less(i, j int) bool {
	a, b := l.heap[i], l.heap[j]
	return a.next > b.next || a.next == b.next && a.lastUse < b.lastUse
}

func (l *lookahead) Swap(i, j int) {
	l.heap[i], l.heap[j] = l.heap[j], l.heap[i]
	l.place[l.heap[i].frame], l.place[l.heap[j].frame] = i, j
}

func (l *lookahead) Push(x any) {
	l.place[x.(prospect).frame] = len(l.heap)
	l.heap = append(l.heap, x.(prospect))
}

func (l *lookahead) Pop() any {
	last := l.heap[len(l.heap)-1]
	l.heap = l.heap[:len(l.heap)-1]
	l.place[last.frame] = absent
	return last
}

// reset notes that a frame has a new page, with no reference known yet.
func (l *lookahead) reset(frame int32) { l.expect(frame, never) }

// expect notes that a frame was used now, and when it will be next.
func (l *lookahead) expect(frame, next int32) {
	l.clock++
	p := prospect{frame, next, l.clock}
	for len(l.place) <= int(frame) {
		l.place = append(l.place, absent)
	}
	if i := l.place[frame]; i != absent {
		l.heap[i] = p
		heap.Fix(l, i)
	} else {
		heap.Push(l, p)
	}
}

// lookAhead reads a reference string to its end before it runs.
func (m *Machine) lookAhead(p *process, addr uint64, refs []Ref) *lookahead {
	l := &lookahead{following: make([]int32, len(refs)), upcoming: map[pageKey]int32{}, originals: map[int]int32{}}
	written := map[uint64]int{} // the first write to each page, which may turn it into a copy
	for i, ref := range refs {
		if _, seen := written[ref.Page]; ref.Write && !seen {
			written[ref.Page] = i
		}
	}
	for i := len(refs) - 1; i >= 0; i-- {
		m.pulse()
		if vpn, pc := m.locateRef(p, addr, refs[i]); pc != nil {
			first, isWritten := written[refs[i].Page]
			before := m.keyOf(&pc.Val, vpn, isWritten && first < i)
			after := m.keyOf(&pc.Val, vpn, isWritten && first <= i)
			if l.following[i] = l.next(after); before != after {
				l.originals[i] = l.next(before)
			}
			l.upcoming[before] = int32(i)
		}
	}
	m.enterFrames(l)
	return l
}

func (l *lookahead) next(key pageKey) int32 {
	if i, ok := l.upcoming[key]; ok {
		return i
	}
	return never
}

// keyOf names the page that vpn shows, before or after a write to it.
func (m *Machine) keyOf(mp *mapping, vpn uint64, written bool) pageKey {
	index := mp.index(vpn)
	if mp.anon != 0 && (written || mp.file == 0 || m.peekObject(mp.anon).pages.Get(index) != noPage) {
		return pageKey{mp.anon, index}
	}
	return pageKey{mp.file, index}
}

// enterFrames puts the frames already in use into the heap, in LRU order.
func (m *Machine) enterFrames(l *lookahead) {
	next := map[pageID]int32{}
	for key, i := range l.upcoming {
		next[m.peekObject(key.object).pages.Get(key.index)] = i
	}
	n := m.victims.oldest
	for range m.frames.Len() {
		f := m.peekFrame(n)
		if i, ok := next[f.page]; ok {
			l.expect(n, i)
		} else {
			l.reset(n)
		}
		n = f.newer
	}
}

// passed updates the lookahead after reference i has reached a page.
func (l *lookahead) passed(i int, pg *page) {
	if pg.inFile { // read-ahead may bring it back before its turn
		l.upcoming[pageKey{pg.object, pg.index}] = l.following[i]
	}
	l.expect(pg.frame, l.following[i])
	l.now = i + 1
}

// copying notes that the reference being played leaves a page behind for a
// copy. Only another mapping of its file can come back to it.
func (l *lookahead) copying(pg *page) {
	next, ok := l.originals[l.now]
	if !ok {
		next = never
	}
	if pg.inFile {
		l.upcoming[pageKey{pg.object, pg.index}] = next
	}
	l.expect(pg.frame, next)
}

// furthest is the OPT policy.
func (m *Machine) furthest() (*frame, *page) {
	for l := m.victims.future; l.Len() > 0; m.pulse() {
		f := m.frame(l.heap[0].frame)
		if pg := m.page(f.page); m.canEvict(pg) {
			return f, pg
		}
		l.stuck = append(l.stuck, heap.Pop(l).(prospect))
	}
	return nil, nil
}

// unstick gives the frames that were passed over another chance, unless a later use already has.
func (l *lookahead) unstick() {
	for _, p := range slices.Backward(l.stuck) {
		if l.place[p.frame] == absent {
			heap.Push(l, p)
		}
	}
	l.stuck = l.stuck[:0]
}
