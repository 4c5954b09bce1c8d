// Package solver is the alternating loop that every method shares. It is handed
// Factors that a start has set and an Objective, and lowers that objective one
// block of variables at a time. It sees X only through Data, and knows nothing of
// what kind of data that is. All values are in the units of X/unit.
package solver
