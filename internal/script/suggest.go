package script

import "strings"

// Suggest returns "; did you mean X?" if a word is a near miss for one of the known, and otherwise "".
func Suggest(word string, known []string) string {
	if best := nearest(word, known); best != "" {
		return "; did you mean " + best + "?"
	}
	return ""
}

func nearest(word string, known []string) (best string) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > 64 {
		return ""
	}
	least := min(len(typed)/2, 2) + 1 // a short word is near to too many
	for _, candidate := range known {
		if len(candidate) > 4*(len(typed)+least) {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < least {
			best, least = candidate, d
		}
	}
	return best
}

// distance counts the characters to add, drop, change or swap that turn a into b.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
