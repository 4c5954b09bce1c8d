// Package novelty says how unusual a row is for a fitted model, and whether a stream of rows has drifted.
//
// A fit explains its own rows better than fresh ones. So the scale is set by
// ordinary rows: training rows, each scored as though the fit had not seen it.
package novelty
