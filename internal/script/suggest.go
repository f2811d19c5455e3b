package script

import "example.com/pagelab/internal/text"

// Suggest returns "; did you mean X?" if a word is a near miss for one of the known, and otherwise "".
func Suggest(word string, known []string) string {
	if best := text.Nearest(word, known); best != "" {
		return "; did you mean " + best + "?"
	}
	return ""
}
