package report

import (
	"slices"
	"strings"
)

// warning has a code if it is about the result, and not just about the input.
type warning struct{ Code, Message string }

// warnings pairs the messages with their codes, and puts those that have one first.
func warnings(codes, messages []string) (all []warning) {
	messages = slices.Clone(messages)
	for _, code := range codes {
		before := len(all)
		messages = slices.DeleteFunc(messages, func(message string) bool {
			rest, found := strings.CutPrefix(message, code+": ")
			if found {
				all = append(all, warning{code, rest})
			}
			return found
		})
		if len(all) == before {
			all = append(all, warning{Code: code})
		}
	}
	for _, message := range messages {
		all = append(all, warning{Message: message})
	}
	return all
}
