package span

// priority scrambles a span's start (the SplitMix64 finaliser), which balances
// the tree without randomness.
func priority(key uint64) uint64 {
	key = (key ^ key>>30) * 0xbf58476d1ce4e5b9
	key = (key ^ key>>27) * 0x94d049bb133111eb
	return key ^ key>>31
}

func newNode[V comparable](left *node[V], s Span[V], right *node[V]) *node[V] {
	n := &node[V]{Span: s, left: left, right: right, first: s.Lo, last: s.Hi, count: 1}
	if left != nil {
		n.first, n.gap = left.first, max(left.gap, s.Lo-left.last)
		n.count += left.count
	}
	if right != nil {
		n.last, n.gap = right.last, max(n.gap, right.gap, right.first-s.Hi)
		n.count += right.count
	}
	return n
}

// insert adds a span that overlaps none under n.
func (n *node[V]) insert(s Span[V]) *node[V] {
	switch {
	case n == nil || priority(s.Lo) > priority(n.Lo):
		below, above := n.split(s.Lo)
		return newNode(below, s, above)
	case s.Lo < n.Lo:
		return newNode(n.left.insert(s), n.Span, n.right)
	}
	return newNode(n.left, n.Span, n.right.insert(s))
}

// cut parts the tree at key, and with it the span that lies across key.
func (n *node[V]) cut(key uint64) (below, above *node[V]) {
	below, above = n.split(key)
	if s := (Map[V]{n}).At(key); s != nil && s.Lo < key {
		above = above.insert(Span[V]{key, s.Hi, s.Val})
	}
	return below, above
}

// split is cut without the upper part of the span that lies across key.
func (n *node[V]) split(key uint64) (below, above *node[V]) {
	switch {
	case n == nil || n.last <= key:
		return n, nil
	case n.first >= key:
		return nil, n
	case key <= n.Lo:
		below, above = n.left.split(key)
		return below, newNode(above, n.Span, n.right)
	}
	below, above = n.right.split(key)
	return newNode(n.left, Span[V]{n.Lo, min(n.Hi, key), n.Val}, below), above
}

// join needs all of below to lie below all of above.
func join[V comparable](below, above *node[V]) *node[V] {
	switch {
	case below == nil:
		return above
	case above == nil:
		return below
	case priority(below.Lo) > priority(above.Lo):
		return newNode(below.left, below.Span, join(below.right, above))
	}
	return newNode(join(below, above.left), above.Span, above.right)
}
