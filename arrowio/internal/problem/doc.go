// Package problem words the errors and warnings about an input, and says who is to blame.
package problem
