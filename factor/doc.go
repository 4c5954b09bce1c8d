// Package factor factors a matrix or a three-way tensor and clusters its rows
// jointly, after Yang, Fu and Sidiropoulos, "Learning From Hidden Traits: Joint
// Factor Analysis and Latent Clustering".
//
// Rows are samples, so the model is X ≈ D·H·Wᵀ, the transpose of the paper's.
// With t the point of a row's cluster that is nearest to it (the centre, or the
// projection on an affine subspace) and T the matrix of those points, Fit minimises
//
//	JNKM        ‖X − DHWᵀ‖² + λ‖H − T‖² + μ‖H − Z‖² + η‖W‖²   H, W, D ≥ 0, rows of Z of norm 1
//	JNKS        ‖X − HWᵀ‖²  + λ‖H − T‖² + η‖W‖²               H, W ≥ 0
//	JVKM, JVKS  ‖X − HWᵀ‖²  + λ‖H − T‖² + β·Σ‖wf − wg‖²       rows of H on the simplex, f < g
//
// plus L1·‖W‖₁. JTKM and JTKS are JNKM and JNKS with a factor for each of three
// modes: a clustered mode has H's terms, any other has W's.
//
// That is the paper's cost, which a fit minimises if Mu, Eta or Beta is set or Lambda is 0.
// Any other fit adds the constraints that its Settings list, and does without the few samples
// that belong nowhere; see Constraint and Result.LeftOut.
//
// These hold for every method:
//
//   - No block update raises the cost, beyond float32 rounding.
//   - The same data, options and seed give the same bits on any number of threads.
//   - X is reached only through its products, so it may be sparse or on disk.
//   - A fit ends by placing every row with a Labeller, so a Labeller gives the
//     training rows exactly the fit's result.
package factor
